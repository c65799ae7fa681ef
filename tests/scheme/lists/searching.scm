;;; Finding and deleting items and entries.

(use-modules (check))

(define big (expt 10 30))

(check (list (memq 'b '(a b c)) (memq 'z '(a)) (memq (list 1) '((1)))) '((b c) #f #f))
(check (list (memv (expt 10 30) (list 1 big)) (memv 1.0 '(1))) (list (list big) #f))
(check (member "b" '("a" "b")) '("b"))
(check-error wrong-type-arg (memq 'z '(a . b)))

(check (list (assq 'b '((a . 1) (b . 2))) (assv 1/2 '((0.5 . a) (1/2 . b))) (assoc '(k) '(((k)))))
       '((b . 2) (1/2 . b) ((k))))
(check-error wrong-type-arg (assq 'a '(1)))
(check-error wrong-type-arg (assv 1 'a))

(check (acons 'k 1 '()) '((k . 1)))
(check (list (assq-ref '(junk (a . 1)) 'a) (assv-ref '((1 . a)) 2) (assoc-ref '(("k" . v)) "k"))
       '(1 #f v))
(check (assq-set! (acons 'a 1 '()) 'a 2) '((a . 2)))
(check (assoc-set! (acons "a" 1 '()) "b" 2) '(("b" . 2) ("a" . 1)))
(check (assq-remove! (acons 'a 1 (acons 'a 2 '())) 'a) '((a . 2)))
(check (assv-remove! (acons 1 'a (acons 2 'b (acons 3 'c '()))) 2) '((1 . a) (3 . c)))
(check (assoc-remove! (acons "a" 1 '()) "z") '(("a" . 1)))

(check (list (delq 'a '(a b a)) (delv 1.5 '(1.5 2)) (delete "a" '("a" "b"))) '((b) (2) ("b")))
(check (list (delq! 'a (list 'a 'a 'b 'a 'c)) (delv! 1 (list 1)) (delete! '(1) (list '(1) 2)))
       '((b c) () (2)))
