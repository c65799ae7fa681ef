;;; The read library of R7RS.

(define-library (scheme read)
  (import (tercet private))
  (export read))
