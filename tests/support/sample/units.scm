;;; The other half of a circle of imports.

(define-module (sample units)
  :use-module (sample shapes)
  :export (unit square))

(define (unit) 1)
(define (square _) 'unit-square)
