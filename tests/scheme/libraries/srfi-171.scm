;; stress: 2000
(use-modules (check) (srfi srfi-171) (srfi srfi-171 gnu))

(define (run transducer items) (list-transduce transducer rcons items))

(check (run (compose (tfilter odd?) (tmap -) (tsegment 2)) (iota 10)) '((-1 -3) (-5 -7) (-9)))
(check (run (compose tflatten (ttake 3) (tadd-between '+)) '((a (b)) (c d))) '(a + b + c))
(check (run (compose (tpartition even?) (ttake 2)) '(1 3 2 5 7)) '((1 3) (2)))
(check (run (tdelete-duplicates string-ci=?) '("a" "b" "A")) '("a" "b"))
(check (run (tbatch (ttake 2) +) (iota 5)) '(1 5 4))
(check (run (tfold +) (iota 4)) '(0 1 3 6))
(check (string-transduce (tdrop-while char-numeric?) rcount "12a3") 2)

;; Nothing is read after the reduction has ended.
(let ((port (open-input-string "1 2 3")))
  (check (port-transduce (tmap 1+) (rany odd?) read port) #t)
  (check (read port) 3))
