;;; Threads, their locks, and parallel forms.

(define-module (ice-9 threads)
  #:use-module (tercet private)
  #:use-module (tercet locks)
  #:use-module (tercet threads)
  #:use-module (ice-9 futures)
  #:export (letpar n-for-each-par-map n-par-for-each n-par-map par-for-each par-map parallel)
  #:re-export (all-threads begin-thread broadcast-condition-variable call-with-new-thread
               cancel-thread condition-variable? join-thread lock-mutex make-condition-variable
               make-mutex make-recursive-mutex make-thread monitor mutex-level mutex-locked?
               mutex-owner mutex? signal-condition-variable thread-exited? thread? try-mutex
               unlock-mutex wait-condition-variable with-mutex
               (%current-thread . current-thread) (%yield . yield)
               (%processor-count . current-processor-count)
               (%processor-count . total-processor-count)))

;; Evaluates the expressions in parallel, and returns a value for each.
(define-syntax-rule (parallel expression ...)
  (apply values (map touch (list (future expression) ...))))

;; As let, but the expressions are evaluated in parallel.
(define-syntax-rule (letpar ((name expression) ...) body ...)
  (call-with-values (lambda () (parallel expression ...)) (lambda (name ...) body ...)))

(define (futures-for procedure lists)
  (apply map (lambda items (future (apply procedure items))) lists))

(define (par-map procedure . lists)
  "Is map, with the calls made in parallel."
  (map touch (futures-for procedure lists)))

(define (par-for-each procedure . lists)
  "Is for-each, with the calls made in parallel."
  (for-each touch (futures-for procedure lists)))

(define (n-for-each-par-map count consume procedure . lists)
  "Calls PROCEDURE on the items of LISTS in COUNT new threads, and CONSUME on its results in order."
  (define lock (make-mutex))
  (define progress (make-condition-variable))
  ;; The car of a job is its arguments. Its cdr becomes a thunk that returns or raises.
  (define jobs (apply map (lambda items (cons items #f)) lists))
  (define unclaimed jobs)
  (define (claim!)
    (with-mutex lock
      (and (pair? unclaimed) (let ((job (car unclaimed))) (set! unclaimed (cdr unclaimed)) job))))
  (define (work)
    (let ((job (claim!)))
      (when job
        (let ((outcome (with-exception-handler (lambda (error) (lambda () (raise-exception error)))
                         (lambda () (receive results (apply procedure (car job))
                                      (apply const results)))
                         #:unwind? #t)))
          (with-mutex lock (set-cdr! job outcome) (signal-condition-variable progress))
          (work)))))
  (define (outcome-of job)
    (with-mutex lock
      (let wait () (or (cdr job) (begin (wait-condition-variable progress lock) (wait))))))
  (unless (and (exact-integer? count) (positive? count))
    (%wrong-type "n-for-each-par-map" "positive integer" count))
  (let ((workers (map (lambda (_) (call-with-new-thread work)) (iota (min count (length jobs))))))
    (for-each (lambda (job) (call-with-values (outcome-of job) consume)) jobs)
    (for-each join-thread workers)))

(define (n-par-map count procedure . lists)
  "Is map, with the calls made in COUNT new threads."
  (let ((results '()))
    (apply n-for-each-par-map count (lambda (result) (set! results (cons result results)))
           procedure lists)
    (reverse! results)))

(define (n-par-for-each count procedure . lists)
  "Is for-each, with the calls made in COUNT new threads."
  (apply n-for-each-par-map count (const #f) procedure lists))
