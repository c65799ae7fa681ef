;; stress: 2000
(use-modules (check) (srfi srfi-42))

(check (list-ec (:range a 3) (:range b a) (cons a b)) '((1 . 0) (2 . 0) (2 . 1)))
(check (list-ec (: c (index i) "ab" "c") (not (= i 1)) (list i c)) '((0 #\a) (2 #\c)))
(check (sum-ec (:while (:list x '(1 2 30 4)) (< x 10)) x) 3)
(check (vector-ec (:until (:integers n) (> n 1)) n) #(0 1 2))
(check (list-ec (:parallel (: x 10 0 -4) (:vector y #(a b c d))) (cons x y))
       '((10 . a) (6 . b) (2 . c)))
(check (first-ec #f (:integers n) (if (> (* n n) 50)) n) 8)
(check (every?-ec (:port x (open-input-string "1 3")) (odd? x)) #t)
(check (list-ec (: x 1.5) x) '(0.0 1.0))
(check-error misc-error (list-ec (: x 'symbol) x))

(define-syntax-rule (:backwards then variable items) (:list then variable (reverse items)))
(check (string-ec (:backwards c '(#\a #\b)) c) "ba")
