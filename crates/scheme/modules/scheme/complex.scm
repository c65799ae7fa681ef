;;; The complex library of R7RS.

(define-library (scheme complex)
  (import (tercet private))
  (export angle imag-part magnitude make-polar make-rectangular real-part))
