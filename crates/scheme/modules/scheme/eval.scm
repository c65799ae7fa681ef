;;; The eval library of R7RS.

(define-library (scheme eval)
  (import (tercet private))
  (export environment eval))
