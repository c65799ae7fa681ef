;;; Mutexes and condition variables, for (ice-9 threads).

(define-module (tercet locks)
  #:use-module (tercet private)
  #:export (broadcast-condition-variable condition-variable? deadline-of lock-mutex
            make-condition-variable make-mutex make-recursive-mutex monitor mutex-level
            mutex-locked? mutex-owner mutex? signal-condition-variable try-mutex unlock-mutex
            wait-condition-variable with-mutex))

(define (deadline-of time)
  "Returns TIME, which is seconds since 1970, a pair from gettimeofday or #f, as a float or #f."
  (cond ((not time) #f)
        ((pair? time) (+ (car time) (/ (cdr time) 1e6)))
        (else (+ time 0.0))))

;; A mutex is a lock that one thread at a time can hold.
(define-record-type mutex (new-mutex kind holder depth waiters) mutex?
  (kind mutex-kind)
  (holder mutex-holder)
  (depth mutex-depth set-mutex-depth!)
  (waiters mutex-waiters))

(define* (make-mutex #:optional kind)
  "Returns an unlocked mutex. KIND may be recursive or allow-external-unlock."
  (unless (memq kind '(#f recursive allow-external-unlock))
    (error "Unsupported kind of mutex:" kind))
  (new-mutex kind (%make-atomic-box #f) 0 (%make-wait-queue)))

(define (make-recursive-mutex)
  "Returns a mutex that its owner may lock again."
  (make-mutex 'recursive))

(define (mutex-owner mutex)
  "Returns the thread that holds MUTEX, or #f."
  (%atomic-box-ref (mutex-holder mutex)))

(define (mutex-locked? mutex)
  "Returns whether any thread holds MUTEX."
  (and (mutex-owner mutex) #t))

(define (mutex-level mutex)
  "Returns how many times MUTEX must be unlocked to be free."
  (if (mutex-locked? mutex) (+ (mutex-depth mutex) 1) 0))

(define* (lock-mutex mutex #:optional time)
  "Locks MUTEX and returns #t, or returns #f if it is still held at TIME."
  (let retry ((owner (%atomic-box-compare-and-swap! (mutex-holder mutex) #f (%current-thread))))
    (cond ((not owner) #t)
          ((and (eq? owner (%current-thread)) (eq? (mutex-kind mutex) 'recursive))
           (set-mutex-depth! mutex (+ (mutex-depth mutex) 1))
           #t)
          ((and (eq? owner (%current-thread)) (not (mutex-kind mutex)))
           (scm-error 'misc-error "lock-mutex" "mutex already locked by thread" '() #f))
          (else
           (and (%await (mutex-waiters mutex) (deadline-of time)
                        (lambda () (not (mutex-owner mutex))))
                (retry (%atomic-box-compare-and-swap! (mutex-holder mutex) #f
                                                      (%current-thread))))))))

(define (try-mutex mutex)
  "Locks MUTEX if that takes no waiting, and returns whether it did."
  (lock-mutex mutex 0))

(define (unlock-mutex mutex)
  "Undoes one lock-mutex, and returns #t."
  (define (refuse message) (scm-error 'misc-error "unlock-mutex" message '() #f))
  (let ((owner (mutex-owner mutex)))
    (cond ((not owner) (refuse "mutex not locked"))
          ((not (or (eq? owner (%current-thread)) (eq? (mutex-kind mutex) 'allow-external-unlock)))
           (refuse "mutex not locked by current thread"))
          ((positive? (mutex-depth mutex)) (set-mutex-depth! mutex (- (mutex-depth mutex) 1)))
          (else
           (%atomic-box-set! (mutex-holder mutex) #f)
           (%wake! (mutex-waiters mutex) 1))))
  #t)

;; A thread that is cancelled while it waits on a condition has already let go of the mutex.
(define (call-with-mutex mutex thunk)
  (dynamic-wind (lambda () (lock-mutex mutex))
                thunk
                (lambda ()
                  (when (eq? (mutex-owner mutex) (%current-thread)) (unlock-mutex mutex)))))

;; Evaluates BODY while this thread holds MUTEX.
(define-syntax-rule (with-mutex mutex body ...)
  (call-with-mutex mutex (lambda () body ...)))

;; (_ body ...)
;; Evaluates BODY while no other thread is in this same form.
(define-syntax monitor
  (lambda (form)
    (syntax-case form ()
      ((_ body ...)
       (with-syntax ((mutex (datum->syntax #'monitor (make-mutex))))
         #'(with-mutex 'mutex body ...))))))

;; A condition variable is a place where threads wait to be signalled.
(define-record-type condition-variable (new-condition-variable waiters) condition-variable?
  (waiters condition-waiters))

(define (make-condition-variable)
  "Returns a new condition variable."
  (new-condition-variable (%make-wait-queue)))

(define* (wait-condition-variable condition mutex #:optional time)
  "Lets go of MUTEX until CONDITION is signalled, or until TIME. Returns whether it was signalled."
  (let* ((depth (mutex-depth mutex))
         (signalled? (%await (condition-waiters condition) (deadline-of time)
                             (lambda ()
                               (when (eq? (mutex-owner mutex) (%current-thread))
                                 (set-mutex-depth! mutex 0))
                               (not (unlock-mutex mutex))))))
    (lock-mutex mutex)
    (set-mutex-depth! mutex depth)
    signalled?))

(define (signal-condition-variable condition)
  "Wakes the thread that has waited longest on CONDITION, if there is one."
  (%wake! (condition-waiters condition) 1)
  #t)

(define (broadcast-condition-variable condition)
  "Wakes every thread that waits on CONDITION."
  (%wake! (condition-waiters condition))
  #t)
