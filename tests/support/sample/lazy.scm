;;; A module that is only ever autoloaded.

(define-module (sample lazy)
  #:export (counter count! twice))

(define counter 0)
(define (count!) (set! counter (+ counter 1)))
(define-syntax-rule (twice form) (begin form form))
