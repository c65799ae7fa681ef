;;; SRFI 18.
;; stress: 500

(use-modules (check) (srfi srfi-18))

(define (start thunk) (thread-start! (make-thread thunk)))
(define (raised thunk) (call/cc (lambda (k) (with-exception-handler k thunk))))

(check (thread-join! (start (lambda () (* 6 7)))) 42)
(check (uncaught-exception-reason (raised (lambda () (thread-join! (start (lambda () (raise 1)))))))
       1)

(define mutex (make-mutex 'shared))
(thread-join! (start (lambda () (mutex-lock! mutex))))
(check (mutex-state mutex) 'abandoned)
(check (abandoned-mutex-exception? (raised (lambda () (mutex-lock! mutex)))) #t)
(check (eq? (mutex-state mutex) (current-thread)) #t)

(define stuck (start (lambda () (mutex-lock! mutex))))
(check (thread-join! stuck 0.01 'late) 'late)
(thread-terminate! stuck)
(check (terminated-thread-exception? (raised (lambda () (thread-join! stuck)))) #t)
(check (mutex-unlock! mutex (make-condition-variable) 0.01) #f)
