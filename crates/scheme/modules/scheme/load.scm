;;; The load library of R7RS.

(define-library (scheme load)
  (import (tercet private))
  (export (rename %load load)))
