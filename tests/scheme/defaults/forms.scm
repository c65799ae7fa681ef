;;; The syntax and small procedures of the default environment.
;; stress: 50

(use-modules (check) (srfi srfi-26))

(check (let ((i 0) (odds '()))
         (while #t
           (set! i (1+ i))
           (when (even? i) (continue))
           (when (> i 5) (break odds))
           (set! odds (cons i odds))))
       '(5 3 1))
(check (list (while #f) (while #t (break))) '(#f #t))
(check (list (and-let* ((x 1) ((odd? x)) x) (+ x 1)) (and-let* ((x #f)) 1) (and-let* ((x 3))))
       '(2 #f 3))
(check-error misc-error (assert (= 1 2)))
(check ((cut list 1 <> 3 <...>) 2 4 5) '(1 2 3 4 5))
(check (let* ((n 0) (now (cute + n <>)) (later (cut + n <>))) (set! n 5) (list (now 1) (later 1)))
       '(1 6))
(check (list ((compose - + values) 1 2) ((negate odd?) 1) (and=> 1 1+)) '(-3 #f 2))
(check (list (sorted? '(1 1 2) <) (sorted? #(2 1) <) (list-sort < '(2 1))) '(#t #f (1 2)))
(check (list (string-count "banana" #\a) (string-any char-numeric? "a1") (string-every #\a "ab"))
       '(3 #t #f))
(check (list (string-delete #\a "banana") (string-fold cons '() "ab")) '("bnn" (#\b #\a)))
(check (with-output-to-string (lambda () (write-line "a"))) "a\n")
