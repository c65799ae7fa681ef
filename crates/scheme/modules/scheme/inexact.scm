;;; The inexact library of R7RS.

(define-library (scheme inexact)
  (import (tercet private))
  (export acos asin atan cos exp finite? infinite? log nan? sin sqrt tan))
