;;; A program may define or assign the names of built-ins.
;; stress: 10

(use-modules (check))

(define (early x) (list (vector-length x) (string-length x) (receive x) (assert x) (filter x)))
(define-values (vector-length) (lambda (x) 'mine))
(define-record-type text (make-text size) text? (size string-length))
(define (receive x) 'received)
(define (assert x) 'asserted)
(define (filter x) 'filtered)
(check (early (make-text 7)) '(mine 7 received asserted filtered))

;; The built-ins that are compiled after an assignment must not see it.
(define (backwards items) (reverse items))
(check (backwards '(1 2)) '(2 1))
(set! cdr car)
(set! reverse (lambda (items) 'assigned))
(check (list (cdr '(1 2)) (backwards '(1 2))) '(1 assigned))
(check (map - (take-while odd? '(1 3 4))) '(-1 -3))
