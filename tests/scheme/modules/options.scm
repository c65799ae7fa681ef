;;; The options of define-module and use-modules.
;; stress: 2000

(define-module (options)
  #:use-module (check)
  #:use-module (sample shapes)
  #:use-module (sample units)
  #:use-module ((sample shapes) #:select ((area . size)) #:prefix my- #:version ((>= 1)))
  #:use-module ((sample shapes) #:hide (area) #:renamer (symbol-prefix-proc 's:))
  #:autoload (sample lazy) (counter count! twice)
  #:autoload (sample absent) (nothing))

(check (list (area 2) (around 2) (my-size 3) (s:around 1)) '(4 8 9 4))
(check (map defined? '(perimeter s:area my-area)) '(#f #f #f))
(check (square 1) '(square 1))
(check (with-side side side) 7)
(check ((@@ (sample shapes) with-side) side (+ side 1)) 8)
(check (@@ (sample shapes) secret) 7)
(check (cond-expand ((and guile-3 shapes (not srfi-31)) 'yes) (else 'no)) 'yes)
(check-error misc-error (resolve-interface '(sample shapes) #:version '(2)))
(check-error unbound-variable (resolve-interface '(sample shapes) #:select '(secret)))

(check (resolve-module '(sample lazy) #f #:ensure #f) #f)
(check (begin (twice (count!)) counter) 2)

;; What is missing is an error only when it is reached.
(define (reach-absent) (nothing))
(check-error misc-error (@ (sample absent) nothing))
(check-error misc-error (use-modules (sample absent)))

(define-module (first-wins)
  #:duplicates (first)
  #:use-module (check)
  #:use-module (sample units)
  #:use-module (sample shapes))

(check (square 1) 'unit-square)

(library (six (1 0))
  (export (rename (double twofold)) div)
  (import (for (rnrs base) run expand) (only (srfi :1 lists) fold))
  (define (double n) (fold + n (list n))))

(import (prefix (six (1)) six:))
(check (six:div (six:twofold 7) 4) 3)
