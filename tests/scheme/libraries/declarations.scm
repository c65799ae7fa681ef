;;; Libraries and modules, from files and from the program itself.
;; stress: 10

(import (check) (prefix (sample counter) c:) (scheme eval))

(define total 'mine)
(c:bump! 2)
(check (list (c:counter) total) '(2 mine))
(check (eval '(counter) (environment '(sample counter))) 2)
(check-error unbound-variable (eval 'car (environment '(sample counter))))
(check-error misc-error (environment '(sample circle)))

(define-module (shapes) #:declarative? #f #:use-module (sample counter) #:export (area))
(re-export counter)
(define (square side) (* side side))
(define (area side) (square side))

(define-module (user) #:use-module (check) #:use-module ((shapes) #:select ((area . size) counter)))
(check (list (size 3) (counter) ((@@ (shapes) square) 4)) '(9 2 16))
(check-error unbound-variable area)
(check (eval-string "(define x 2) (size x)") 4)
