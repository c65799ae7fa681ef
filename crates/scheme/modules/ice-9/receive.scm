;;; Binding multiple values.

(define-library (ice-9 receive)
  (import (tercet private))
  (export receive))
