;;; The lazy library of R7RS.

(define-library (scheme lazy)
  (import (tercet private))
  (export delay delay-force force make-promise promise?))
