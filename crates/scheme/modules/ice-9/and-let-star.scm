;;; The old home of SRFI 2.

(define-library (ice-9 and-let-star)
  (import (tercet private))
  (export and-let*))
