;;; The program that the debugger's tests stop in. They depend on its lines and columns.

(define (fact n)
  (if (= n 0)
      1
      (* n (fact (- n 1)))))

(define (make-counter step)
  (let ((count 0))
    (lambda* (#:optional (times 1))
      (define (bump k) (* k step))
      (set! count (+ count (bump times)))
      (string-append "n=" count))))

(define (total items)
  (let loop ((rest items) (sum 0))
    (if (null? rest)
        (values sum 'done)
        (let ((x (car rest)) (unused 'here))
          (loop (cdr rest)
                (+ sum (fact x)))))))

(define (spin n)
  (if (> n 0) (spin (- n 1)) (fact 2)))
