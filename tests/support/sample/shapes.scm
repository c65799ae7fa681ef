;;; A module that imports the one that imports it.

(define-module (sample shapes)
  #:version (1 2)
  #:use-module ((sample units) #:select (unit))
  #:export (area (perimeter . around) with-side)
  #:replace (square))

(cond-expand-provide (current-module) '(shapes))

(define (square side) (list 'square side))
(define (area side) (* side side (unit)))
(define (perimeter side) (* 4 side))
(define-syntax-rule (with-side name body) (let ((name secret)) body))
(define secret 7)
