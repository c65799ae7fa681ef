;;; SRFI 18: threads, mutexes and condition variables.

(define-module (srfi srfi-18)
  #:use-module (tercet private)
  #:use-module ((tercet threads) #:select (call-with-new-thread cancel-thread))
  #:export (abandoned-mutex-exception? condition-variable-broadcast! condition-variable-name
            condition-variable-signal! condition-variable-specific
            condition-variable-specific-set! current-exception-handler join-timeout-exception?
            mutex-lock! mutex-name mutex-specific mutex-specific-set! mutex-state mutex-unlock!
            seconds->time terminated-thread-exception? thread-join! thread-name thread-sleep!
            thread-specific thread-specific-set! thread-start! thread-terminate! thread-yield!
            time->seconds time? uncaught-exception-reason uncaught-exception?)
  #:replace (condition-variable? current-thread current-time make-condition-variable make-mutex
             make-thread mutex? raise thread?)
  #:re-export (with-exception-handler))

;;; Exceptions

(define (raise object)
  "Calls the current handler with OBJECT, and returns what it returns."
  (raise-continuable object))

(define (current-exception-handler)
  "Returns the handler that raise would call."
  (let ((handler (%binding-value (%next-handler #f))))
    (if (procedure? handler) handler raise)))

;; What is raised when a thread does not end in time.
(define-record-type join-timeout (join-timeout-exception) join-timeout-exception?)
;; What is raised when the thread that held a mutex has ended.
(define-record-type abandoned-mutex (abandoned-mutex-exception) abandoned-mutex-exception?)
;; What is raised on joining a thread that was terminated.
(define-record-type terminated-thread (terminated-thread-exception) terminated-thread-exception?)
;; What is raised on joining a thread that raised something, which is the reason.
(define-record-type uncaught (uncaught-exception reason) uncaught-exception?
  (reason uncaught-exception-reason))

;;; Time

;; A time is a moment, in seconds since 1970.
(define-record-type time (make-time seconds) time? (seconds time->seconds))

(define (seconds->time seconds)
  "Returns the time that is SECONDS after 1970 began."
  (make-time (+ seconds 0.0)))

(define (current-time)
  "Returns the time now."
  (make-time (current-second)))

(define (deadline-of timeout)
  (and timeout (if (time? timeout) (time->seconds timeout) (+ (current-second) timeout))))

;;; Threads

;; A thread has a name, and a specific field for programs to use.
;;
;; The stage is new, running, or a thunk that gives the result. Mutexes are those that it owns.
(define-record-type thread (new-thread thunk name stage mutexes joiners) thread?
  (thunk thread-thunk)
  (name thread-name)
  (specific thread-specific thread-specific-set!)
  (stage thread-stage)
  (native thread-native set-thread-native!)
  (mutexes thread-mutexes)
  (joiners thread-joiners))

(define this-thread (make-thread-local-fluid #f))

(define* (make-thread thunk #:optional name)
  "Returns a thread that will call THUNK, in the current dynamic state, once it is started."
  (let ((state (current-dynamic-state)))
    (new-thread (lambda () (with-dynamic-state state thunk)) name (%make-atomic-box 'new)
                (%make-atomic-box '()) (%make-wait-queue))))

(define (adopt! thread)
  (fluid-set! this-thread thread)
  (set-thread-native! thread (%current-thread))
  thread)

(define (current-thread)
  "Returns the thread that calls it."
  (or (fluid-ref this-thread)
      (adopt! (new-thread #f #f (%make-atomic-box 'running) (%make-atomic-box '())
                          (%make-wait-queue)))))

(define (outcome-of thread)
  (let ((stage (%atomic-box-ref (thread-stage thread))))
    (and (procedure? stage) stage)))

(define (abandon-mutexes! thread)
  (for-each (lambda (mutex)
              (%atomic-box-compare-and-swap! (mutex-box mutex) thread 'abandoned)
              (%wake! (mutex-waiters mutex)))
            (%atomic-box-swap! (thread-mutexes thread) '())))

;; The first outcome stands.
(define (end! thread outcome)
  (abandon-mutexes! thread)
  (%atomic-update! (thread-stage thread) (lambda (stage) (if (procedure? stage) stage outcome)))
  (abandon-mutexes! thread)
  (%wake! (thread-joiners thread)))

(define (thread-start! thread)
  "Starts THREAD, and returns it."
  (unless (eq? (%atomic-box-compare-and-swap! (thread-stage thread) 'new 'running) 'new)
    (error "The thread has already been started:" thread))
  (set-thread-native!
   thread
   (call-with-new-thread
    (lambda ()
      (adopt! thread)
      (end! thread
            (with-exception-handler
                (lambda (reason) (lambda () (raise (uncaught-exception reason))))
              (lambda () (call-with-values (thread-thunk thread) const))
              #:unwind? #t)))))
  thread)

(define (thread-terminate! thread)
  "Ends THREAD, and abandons its mutexes."
  (define (end) (end! thread (lambda () (raise (terminated-thread-exception)))))
  (let ((native (thread-native thread)))
    (when (eq? native (%current-thread)) (end))
    (when native (cancel-thread native))
    (end)))

(define* (thread-join! thread #:optional timeout #:rest late)
  "Waits for THREAD to end, and returns its result. After TIMEOUT, returns LATE or else raises."
  (%await (thread-joiners thread) (deadline-of timeout) (lambda () (outcome-of thread)))
  (cond ((outcome-of thread) => (lambda (outcome) (outcome)))
        ((pair? late) (car late))
        (else (raise (join-timeout-exception)))))

(define (thread-yield!)
  "Lets other threads run."
  (%yield)
  *unspecified*)

(define (thread-sleep! timeout)
  "Waits until the time TIMEOUT, or for that many seconds."
  (%sleep-until (or (deadline-of timeout) (%wrong-type "thread-sleep!" "time or number" timeout)))
  *unspecified*)

;;; Mutexes and condition variables

;; A mutex has a name, and a specific field for programs to use.
(define-record-type mutex (new-mutex name box waiters) mutex?
  (name mutex-name)
  (specific mutex-specific mutex-specific-set!)
  (box mutex-box)
  (waiters mutex-waiters))

(define* (make-mutex #:optional name)
  "Returns an unlocked mutex."
  (new-mutex name (%make-atomic-box 'not-abandoned) (%make-wait-queue)))

(define (mutex-state mutex)
  "Returns the thread that owns MUTEX, or one of not-owned, abandoned and not-abandoned."
  (%atomic-box-ref (mutex-box mutex)))

(define (free? state)
  (memq state '(abandoned not-abandoned)))

(define* (mutex-lock! mutex #:optional timeout (owner (current-thread)))
  "Locks MUTEX for OWNER, which may be #f. Returns #f if TIMEOUT came first."
  (let retry ((deadline (deadline-of timeout)) (state (mutex-state mutex)))
    (cond ((not (free? state))
           (and (%await (mutex-waiters mutex) deadline (lambda () (free? (mutex-state mutex))))
                (retry deadline (mutex-state mutex))))
          ((eq? (%atomic-box-compare-and-swap! (mutex-box mutex) state (or owner 'not-owned)) state)
           (when owner
             (%atomic-update! (thread-mutexes owner) (lambda (others) (cons mutex others)))
             (when (outcome-of owner) (abandon-mutexes! owner)))
           (or (eq? state 'not-abandoned) (raise (abandoned-mutex-exception))))
          (else (retry deadline (mutex-state mutex))))))

(define* (mutex-unlock! mutex #:optional condition timeout)
  "Unlocks MUTEX, and then waits on CONDITION if it is given. Returns #f if TIMEOUT came first."
  (define (unlock!)
    (let ((owner (%atomic-box-swap! (mutex-box mutex) 'not-abandoned)))
      (when (thread? owner)
        (%atomic-update! (thread-mutexes owner) (lambda (all) (delq mutex all))))
      (%wake! (mutex-waiters mutex) 1)
      #f))
  (if condition
      (%await (condition-waiters condition) (deadline-of timeout) unlock!)
      (not (unlock!))))

;; A condition variable has a name, and a specific field for programs to use.
(define-record-type condition-variable (new-condition-variable name waiters) condition-variable?
  (name condition-variable-name)
  (specific condition-variable-specific condition-variable-specific-set!)
  (waiters condition-waiters))

(define* (make-condition-variable #:optional name)
  "Returns a new condition variable."
  (new-condition-variable name (%make-wait-queue)))

(define (condition-variable-signal! condition)
  "Wakes one thread that waits on CONDITION."
  (%wake! (condition-waiters condition) 1))

(define (condition-variable-broadcast! condition)
  "Wakes every thread that waits on CONDITION."
  (%wake! (condition-waiters condition)))
