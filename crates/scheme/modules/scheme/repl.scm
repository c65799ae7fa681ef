;;; The repl library of R7RS.

(define-library (scheme repl)
  (import (tercet private))
  (export interaction-environment))
