;;; Shares out a fixed amount of allocating work among a given number of threads.
;; arguments: 1 2
;; not for: chez

(use-modules (ice-9 threads))

(define threads (string->number (car (reverse (command-line)))))

(define (tree depth)
  (if (zero? depth) (vector depth) (cons (tree (- depth 1)) (tree (- depth 1)))))

(define (leaves tree)
  (if (pair? tree) (+ (leaves (car tree)) (leaves (cdr tree))) 1))

(define (work rounds)
  (do ((round 0 (+ round 1))
       (total 0 (+ total (leaves (tree 12)) (length (map number->string (iota 200))))))
      ((= round rounds) total)))

(write (apply + (map join-thread
                     (map (lambda (_) (begin-thread (work (/ 24000 threads)))) (iota threads)))))
(newline)
