;;; The list procedures raise the errors that Guile's do.
;; stress: 200

(use-modules (check) (srfi srfi-1))

(check-error wrong-type-arg (first '()))
(check-error wrong-type-arg (tenth (iota 9)))
(check (tenth (iota 10)) 9)
(check-error wrong-type-arg (iota -1))
(check-error wrong-type-arg (list-tabulate -1 identity))
(check (iota 3.) '(0. 1. 2.))
(check-error wrong-number-of-args (apply append-reverse! '(())))
(check (append-reverse! (list 2 1) '(3)) '(1 2 3))
(check-error out-of-range (list-cdr-set! (list 1) 1 '()))
(check-error wrong-type-arg (lset-difference 'same? '(1)))
(check-error wrong-type-arg (for-each identity '(1 . 2)))
