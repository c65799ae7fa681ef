;;; The process-context library of R7RS.

(define-library (scheme process-context)
  (import (tercet private))
  (export command-line emergency-exit (rename %exit exit) get-environment-variable
          get-environment-variables))
