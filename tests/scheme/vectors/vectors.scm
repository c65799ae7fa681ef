;;; Vectors.

(use-modules (check))
(import (only (scheme base) vector-append vector->list vector->string string->vector))

(define (after change)
  (let ((items (vector 0 1 2 3 4)))
    (change items)
    items))

(check (list (make-vector 2 'a) (vector) (vector-length #(1 2)) (vector-ref #(a b) 1))
       '(#(a a) #() 2 b))
(check-error out-of-range (vector-ref #(1) 1))
(check-error out-of-range (vector-set! (vector) 0 0))
(check-error wrong-type-arg (vector-ref #(1) 0.0))
(check-error wrong-type-arg (vector-length '(1)))

(check (list (vector->list #(a b c) 1) (list->vector '(a b)) (vector-copy #(a b c) 1 2))
       '((b c) #(a b) #(b)))
(check-error out-of-range (vector-copy #(a b) 3))
(check-error out-of-range (vector-copy #(a b) 2 1))
(check (vector-append #(1) #() #(2 3)) #(1 2 3))
(check (list (vector->string #(#\a #\x3bb #\c) 1) (string->vector "abc" 0 1)) '("\u03bbc" #(#\a)))

(check (after (lambda (v) (vector-fill! v 'x 1 3))) #(0 x x 3 4))
(check (after (lambda (v) (vector-copy! v 1 v 0 4))) #(0 0 1 2 3))
(check (after (lambda (v) (vector-copy! v 0 v 1))) #(1 2 3 4 4))
(check-error out-of-range (vector-copy! (vector 1 2) 1 #(a b)))
(check (after (lambda (v) (vector-move-left! v 1 4 v 0))) #(1 2 3 3 4))
(check (after (lambda (v) (vector-move-left! v 0 3 v 1))) #(0 0 0 0 4))
(check (after (lambda (v) (vector-move-right! v 0 3 v 1))) #(0 0 1 2 4))
