;; What no frame will use again is collected, even if a frame held it at an earlier collection.
;; stress: 1000
(use-modules (check))

(define (live-bytes)
  (gc)
  (assq-ref (gc-stats) 'heap-size))

(define (integers n) (delay (cons n (integers (+ n 1)))))

(define (growth-while-walking stream pause)
  (let ((before (live-bytes)))
    (pause)
    (let walk ((stream stream) (left 50000))
      (if (zero? left)
          (- (live-bytes) before)
          (walk (cdr (force stream)) (- left 1))))))

(check (< (growth-while-walking (integers 0) list) 1000000) #t)
(check (< (growth-while-walking (integers 0) (lambda () (call/cc identity))) 1000000) #t)

(define (growth-after-dropping)
  (let* ((before (live-bytes))
         (size (vector-length (identity (make-vector 1000000 0)))))
    (- (live-bytes) before)))
(check (< (growth-after-dropping) 1000000) #t)
