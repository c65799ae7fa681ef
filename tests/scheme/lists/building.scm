;;; Making, joining, reversing and indexing lists.

(use-modules (check))

(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

(check (list (cadr '(1 2)) (cdar '((1 . 2))) (cadadr '(1 (2 3))) (cddddr '(1 2 3 4 5)))
       '(2 2 3 (5)))
(check-error wrong-type-arg (caddr '(1 2)))
(check (list (cons* 1) (cons* 1 2) (cons* 1 2 '(3))) '(1 (1 . 2) (1 2 3)))
(check (list (make-list 0 'x) (make-list 2 'x)) '(() (x x)))
(check (list (iota 0) (iota 3) (iota 3 1) (iota 3 0 -2)) '(() (0 1 2) (1 2 3) (0 -2 -4)))

(check (map list? (list '() '(1) '(1 . 2) 'a (ring 1 2 3))) '(#t #t #f #f #f))
(check (length (cons* 1 2 #nil)) 2)
(check-error wrong-type-arg (length '(1 . 2)))
(check-error wrong-type-arg (length (ring 1 2)))

(check (list (append) (append '() 'a) (append '(1) '() '(2) 3)) '(() a (1 2 . 3)))
(check (let ((tail (list 2))) (eq? tail (cdr (append '(1) tail)))) #t)
(check-error wrong-type-arg (append '(1 . 2) '(3)))
(check (let ((front (list 1)))
         (append! '() front '() (list 2) 3)
         front)
       '(1 2 . 3))

(check (list (reverse '(1 (2 3))) (reverse! (list 1 2)) (reverse! (list 1 2) 3))
       '(((2 3) 1) (2 1) (2 1 . 3)))
(check-error wrong-type-arg (reverse '(1 . 2)))

(check (list (list-tail '(1 2) 2) (list-head '(1 2 3) 2) (list-ref '(a b) 1)) '(() (1 2) b))
(check (list-head (ring 1 2) 5) '(1 2 1 2 1))
(check-error wrong-type-arg (list-tail '(1) 2))
(check-error wrong-type-arg (list-head '(1) 2))
(check-error out-of-range (list-ref '(1) 1))
(check (let ((items (list 1 2))) (list-set! items 1 'b) items) '(1 b))

(check (list (last-pair '()) (last-pair '(1 2 . 3))) '(() (2 . 3)))
(check-error misc-error (last-pair (ring 1 2 3)))
(check (let* ((original (list (list 1) 2))
              (copy (list-copy original)))
         (list (eq? (car original) (car copy)) (eq? (cdr original) (cdr copy)) copy))
       '(#t #f ((1) 2)))
