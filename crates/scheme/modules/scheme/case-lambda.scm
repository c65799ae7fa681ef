;;; The case-lambda library of R7RS.

(define-library (scheme case-lambda)
  (import (tercet private))
  (export case-lambda))
