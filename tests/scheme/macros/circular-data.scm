;;; A datum that is circular through a car is refused at once, however long it is.
;; stress: 1000

(use-modules (check))

(define knot (iota 5000))
(set-car! (last-pair knot) knot)
(check-error syntax-error (eval knot (current-module)))
