;;; Signals and the timer. Each has a thread, which starts when a program first needs it.

;; The handler that gives a signal its default effect.
(define SIG_DFL 0)
;; The handler that ignores a signal.
(define SIG_IGN 1)

;; A box of (signal handler flags thread) for each signal that sigaction has been given.
(define %signal-actions (%make-atomic-box '()))

(define (%signal-action signal)
  (assv signal (%atomic-box-ref %signal-actions)))

;; Calls STEP again and again in a thread that the program does not see.
(define (%start-service step)
  (%spawn (lambda () (let again () (step) (again))) (lambda () #f)))

(define (%deliver-signal signal)
  (apply (lambda (_ handler flags thread)
           (when (procedure? handler) (system-async-mark (lambda () (handler signal)) thread)))
         (or (%signal-action signal) (list signal SIG_DFL 0 #f))))

(define %signal-inbox
  (let ((inbox (%make-signal-inbox)))
    (%start-service (lambda () (for-each %deliver-signal (%take-signals! inbox))))
    inbox))

(define* (sigaction signal #:optional (handler 'same) (flags 0) (thread (%current-thread)))
  "Has THREAD call HANDLER with SIGNAL when that arrives. HANDLER may also be SIG_IGN, or SIG_DFL
or #f. Returns a pair of the handler and flags that there were."
  (%require 'processes "sigaction")
  (unless (exact-integer? signal) (%wrong-type "sigaction" "signal number" signal))
  (unless (or (procedure? handler) (memv handler (list 'same #f SIG_DFL SIG_IGN)))
    (scm-error 'out-of-range "sigaction" "Value out of range for a handler: ~S"
               (list handler) (list handler)))
  (unless (%instance? thread %thread) (%wrong-type "sigaction" "thread" thread))
  (let ((old (%signal-action signal))
        (new (list signal (or handler SIG_DFL) flags thread)))
    (unless (eq? handler 'same)
      (when (procedure? handler) (%subscribe-to-signal! %signal-inbox signal))
      (%set-signal-default! signal (eqv? (cadr new) SIG_DFL))
      (%atomic-update! %signal-actions (lambda (all) (cons new (alist-delete signal all)))))
    (if old (cons (cadr old) (caddr old)) (cons SIG_DFL 0))))

(define (restore-signals)
  "Undoes every call of sigaction."
  (for-each (lambda (action) (sigaction (car action) SIG_DFL))
            (%atomic-box-ref %signal-actions))
  (%atomic-box-set! %signal-actions '()))

(define (%raise-signal signal)
  (if (eqv? (car (sigaction signal)) SIG_DFL) (kill (getpid) signal) (%deliver-signal signal)))

(define (pause)
  "Waits until a signal's handler has run."
  (%doze #f)
  *unspecified*)

;; The timer that counts real time, for setitimer.
(define ITIMER_REAL 0)

;; A box of #f, or of a pair of when the timer is next due and the seconds between its signals.
(define %timer (%make-atomic-box #f))

(define (%run-timer changed)
  (let ((setting (%atomic-box-ref %timer)))
    (unless (%await changed (and setting (car setting))
                    (lambda () (not (eq? setting (%atomic-box-ref %timer)))))
      (let* ((interval (cdr setting))
             (next (and (positive? interval)
                        (cons (max (+ (car setting) interval) (current-second)) interval))))
        (when (eq? setting (%atomic-box-compare-and-swap! %timer setting next))
          (kill (getpid) SIGALRM))))))

(define %timer-changed
  (let ((changed (%make-wait-queue)))
    (%start-service (lambda () (%run-timer changed)))
    changed))

(define (getitimer which)
  "Returns the timer's interval and the time until it is due, each as (seconds . microseconds)."
  (define (split seconds)
    (call-with-values (lambda () (floor/ (exact (round (* (max seconds 0) 1e6))) 1000000)) cons))
  (unless (eqv? which ITIMER_REAL) (error "Tercet lacks every timer but ITIMER_REAL:" which))
  (let ((setting (%atomic-box-ref %timer)))
    (map split (if setting (list (cdr setting) (- (car setting) (current-second))) '(0 0)))))

(define (setitimer which interval-seconds interval-microseconds seconds microseconds)
  "Has SIGALRM come after a time and then at an interval, or never for a time of 0. Returns what
getitimer did before."
  (let ((old (getitimer which))
        (interval (+ interval-seconds (/ interval-microseconds 1e6)))
        (wait (+ seconds (/ microseconds 1e6))))
    (%atomic-box-set! %timer (and (positive? wait) (cons (+ (current-second) wait) interval)))
    (%wake! %timer-changed)
    old))

(define (alarm seconds)
  "Has SIGALRM come in SECONDS, or never for 0. Returns the seconds that the last alarm had left."
  (let ((left (cadr (setitimer ITIMER_REAL 0 0 seconds 0))))
    (+ (car left) (if (zero? (cdr left)) 0 1))))
