;;; Mutexes, condition variables, atomic boxes and asyncs.
;; stress: 500

(use-modules (check) (ice-9 threads) (ice-9 atomic))

(define (in-threads count thunk)
  (map join-thread (map (lambda (_) (call-with-new-thread thunk)) (iota count))))

(define lock (make-mutex))
(define total 0)
(define box (make-atomic-box '()))
(define (push! item)
  (let ((old (atomic-box-ref box)))
    (unless (eq? (atomic-box-compare-and-swap! box old (cons item old)) old) (push! item))))
(in-threads 4 (lambda ()
                (do ((n 0 (+ n 1))) ((= n 500))
                  (with-mutex lock (set! total (+ total 1)))
                  (push! (list n)))))
(check total 2000)
(check (apply + (map car (atomic-box-ref box))) (* 4 (apply + (iota 500))))

;; Two threads take turns.
(define turn 'ping)
(define changed (make-condition-variable))
(define (player own other)
  (begin-thread
   (do ((n 0 (+ n 1))) ((= n 100) n)
     (with-mutex lock
       (while (not (eq? turn own)) (wait-condition-variable changed lock))
       (set! turn other)
       (broadcast-condition-variable changed)))))
(check (map join-thread (list (player 'ping 'pong) (player 'pong 'ping))) '(100 100))

(lock-mutex lock)
(check-error misc-error (lock-mutex lock))
(check (in-threads 1 (lambda () (try-mutex lock))) '(#f))
(check (wait-condition-variable changed lock 0) #f)
(check (eq? (mutex-owner lock) (current-thread)) #t)

;; Cancelling reaches a thread that waits and one that spins, and runs their after thunks.
(define (cancelled thunk)
  (let* ((started (make-atomic-box #f))
         (left? #f)
         (thread (begin-thread (dynamic-wind (lambda () #f)
                                             (lambda () (atomic-box-set! started #t) (thunk))
                                             (lambda () (set! left? #t))))))
    (while (not (atomic-box-ref started)) (yield))
    (cancel-thread thread 'stopped)
    (let ((result (join-thread thread))) (list result left?))))
(check (cancelled (lambda () (lock-mutex lock))) '(stopped #t))
(check (cancelled (lambda () (let spin () (spin)))) '(stopped #t))
(check (cancelled (lambda () (sleep 1000))) '(stopped #t))

(define marks '())
(call-with-blocked-asyncs
 (lambda ()
   (system-async-mark (lambda () (set! marks (cons 'async marks))))
   (set! marks (cons 'body marks))))
(check marks '(async body))
