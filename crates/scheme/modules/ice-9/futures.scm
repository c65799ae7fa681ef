;;; Computations that a pool of threads does ahead of need.

(define-module (ice-9 futures)
  #:use-module (tercet private)
  #:use-module (tercet threads)
  #:export (future future? make-future touch))

;; A future is a value that another thread may be working out.
;;
;; Whoever takes the task out of its box runs it. The outcome is a thunk that returns or raises.
(define-record-type <future> (new-future task outcome waiters) future?
  (task future-task)
  (outcome future-outcome)
  (waiters future-waiters))

(define (run-if-unclaimed! future)
  (let ((task (%atomic-box-swap! (future-task future) #f)))
    (when task
      (%atomic-box-set! (future-outcome future)
                        (with-exception-handler
                            (lambda (exception) (lambda () (raise-exception exception)))
                          (lambda () (receive results (task) (lambda () (apply values results))))
                          #:unwind? #t))
      (%wake! (future-waiters future)))))

;; Newest first, since the thread that made them will most likely touch the oldest.
(define pending (%make-atomic-box '()))
(define idle-workers (%make-wait-queue))
(define started? (%make-atomic-box #f))

(define (work)
  (let ((futures (%atomic-box-ref pending)))
    (cond ((null? futures) (%await idle-workers #f (lambda () (pair? (%atomic-box-ref pending)))))
          ((eq? (%atomic-box-compare-and-swap! pending futures (cdr futures)) futures)
           (run-if-unclaimed! (car futures)))))
  (work))

(define (make-future thunk)
  "Returns a future for the values of THUNK, which runs in the current dynamic state."
  (let* ((state (current-dynamic-state))
         (future (new-future (%make-atomic-box (lambda () (with-dynamic-state state thunk)))
                             (%make-atomic-box #f)
                             (%make-wait-queue))))
    (unless (%atomic-box-swap! started? #t)
      (do ((count (max 1 (- (%processor-count) 1)) (- count 1))) ((zero? count))
        (call-with-new-thread work)))
    (%atomic-update! pending (lambda (older) (cons future older)))
    (%wake! idle-workers 1)
    future))

;; Makes a future, whose EXPRESSION may be evaluated in parallel. touch gives its value.
(define-syntax-rule (future expression)
  (make-future (lambda () expression)))

(define (touch future)
  "Returns the values of FUTURE, or raises what it raised. Computes it here if no thread has begun."
  (define (outcome) (%atomic-box-ref (future-outcome future)))
  (run-if-unclaimed! future)
  (let wait ()
    (if (outcome) ((outcome)) (begin (%await (future-waiters future) #f outcome) (wait)))))
