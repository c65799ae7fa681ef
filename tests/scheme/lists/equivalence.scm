;;; The equivalence predicates, and booleans.

(use-modules (check))

(check (list (eq?) (eq? 'a 'a 'a) (eq? 'a 'a 'b) (eq? (list 1) (list 1))) '(#t #t #f #f))
(check (list (eqv? 1e300 (* 1e300 1)) (eqv? (expt 2 80) (expt 2 80)) (eqv? +nan.0 (- +nan.0)))
       '(#t #t #t))
(check (list (eqv? 0.0 -0.0) (eqv? 1 1.0) (eqv? (string #\a) (string #\a))) '(#f #f #f))

(check (equal? (list 1 (vector "a" #vu8(2) 1/2) 'b) '(1 #("a" #vu8(2) 1/2) b)) #t)
(check (map equal?
            '((1 2) (1 . 2) #(1 2) #(1 (2) 3) "ab" #vu8(1) #(1) ())
            '((1 2 3) (1 2) #(1) #(1 (2) 4) "ac" #vu8(2) (1) #nil))
       '(#f #f #f #f #f #f #f #f))

;; A string that once held a wide character equals one that never did.
(check (let ((text (string #\x3bb))) (string-set! text 0 #\a) (equal? text "a")) #t)

(check (map not '(#f #nil () 0)) '(#t #t #f #f))
(check (map boolean? '(#t #f #nil () 0)) '(#t #t #t #f #f))
(check (list (procedure? car) (procedure? 'car) (unspecified? (if #f #f)) (unspecified? #f))
       '(#t #f #t #f))
