;; Continuations, prompts and values across native frames.
;; stress: 200
(use-modules (check))

(define (repeatedly thunk)
  (do ((i 0 (+ i 1))) ((= i 200) (thunk)) (thunk)))

(define (first-negative numbers)
  (call/cc (lambda (return)
             (for-each (lambda (n) (when (negative? n) (return n))) numbers)
             #f)))
(check (repeatedly (lambda () (first-negative '(1 2 -3 4)))) -3)
(check (repeatedly (lambda () (first-negative '(1 2)))) #f)

;; A collection, a winder and several values each come between the capture and the jump.
(define (jump-after work) (+ 1 (call/cc (lambda (k) (work) (k 1) 100))))
(check (repeatedly (lambda () (jump-after list))) 2)
(check (jump-after gc) 2)
(define (unwinding)
  (let ((trail '()))
    (call/cc (lambda (k)
               (dynamic-wind list (lambda () (k 0)) (lambda () (set! trail 'left)))))
    trail))
(check (repeatedly unwinding) 'left)
(define (two) (call/cc (lambda (k) (k 1 2))))
(check (repeatedly (lambda () (call-with-values two list))) '(1 2))

;; An inner continuation that does escape brings the outer one back to life.
(define saved #f)
(define (outer save?)
  (* 2 (call/cc (lambda (k) (k (if save? (save) 1))))))
(define (save) (call/cc (lambda (inner) (set! saved inner) 1)))
(check (repeatedly (lambda () (outer #f))) 2)
(check (let* ((results (list '())) (result (outer #t)))
         (set-car! results (cons result (car results)))
         (if (< result 6) (saved (+ (/ result 2) 1)) (car results)))
       '(6 4 2))

;; The procedure that made a continuation local is replaced by one that keeps it.
(define (use k) (k 1))
(define (capture) (call/cc (lambda (k) (use k))))
(check (repeatedly capture) 1)
(set! use (lambda (k) (set! saved k) 1))
(check (let ((n (capture))) (if (< n 3) (saved (+ n 1)) n)) 3)

(define tag (make-prompt-tag))
(define (nest depth)
  (if (zero? depth)
      (abort-to-prompt tag)
      (+ 1 (call-with-prompt (list depth) (lambda () (nest (- depth 1))) list))))
(check (repeatedly (lambda () (call-with-prompt tag (lambda () (nest 5)) (lambda (k) (k 10))))) 15)

(define (many n) (apply values (iota n)))
(define (count-values n) (call-with-values (lambda () (many n)) (lambda all (length all))))
(check (repeatedly (lambda () (map count-values '(0 1 2 23 24 25 99)))) '(0 1 2 23 24 25 99))
(define (pair-of n) (receive (a b) (many n) (cons a b)))
(check (repeatedly (lambda () (pair-of 2))) '(0 . 1))
(check-error wrong-number-of-args (pair-of 1))
(check-error wrong-number-of-args (pair-of 3))
