;;; Sorting, and SRFI 43.
;; stress: 200

(use-modules (check) ((srfi srfi-43) #:prefix srfi:))

(define (key<? a b) (< (car a) (car b)))

;; Every length on either side of the cut-off for insertion, with many equal keys.
(do ((length 0 (+ length 1)))
    ((= length 24))
  (let* ((items (map (lambda (index) (cons (modulo (* index 7) 3) index)) (iota length)))
         (in-order (append-map (lambda (key) (filter (lambda (item) (= (car item) key)) items))
                               '(0 1 2))))
    (check (sort items key<?) in-order)
    (check (sort! (list->vector items) key<?) (list->vector in-order))))

(check (list (sort '(2 -1 3) >) (sort #(2.5 1 1/2) <) (sort "cab" char<?) (sort #s8(1 -1) <))
       '((3 2 -1) #(1/2 1 2.5) "abc" #s8(-1 1)))
(check (list (sorted? #(1 1 2) <) (sorted? '(2 1) <) (merge '(1 3) '(2) <)) '(#t #f (1 2 3)))
(check-error wrong-type-arg (sort '(1 . 2) <))
(let ((items (vector 4 3 2 1)))
  (restricted-vector-sort! items < 1 3)
  (call/ec (lambda (leave) (sort! items leave)))
  (check items #(4 2 3 1)))

(check (srfi:vector-map list #(a b c) #(x y)) #((0 a x) (1 b y)))
(check (srfi:vector-fold (lambda (index rest item) (acons index item rest)) '() #(a b))
       '((1 . b) (0 . a)))
(check (srfi:vector-unfold-right (lambda (index seed) (values seed (* seed 2))) 3 1) #(4 2 1))
(check (list (srfi:vector-binary-search #(1 3 5) 5 -) (srfi:vector-skip-right odd? #(2 1))
             (srfi:vector-copy #(a b) 1 3 'z) (srfi:vector= = #(1) #(1.0) #(1 2)))
       '(2 0 #(b z) #f))
