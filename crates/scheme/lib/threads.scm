;;; What all threads have: an identity, asyncs, and a way to wait. (ice-9 threads) has the rest.

(define %thread (%make-record-type 'thread '(handle asyncs results joiners)))

(define %this-thread (make-thread-local-fluid #f))

(define %live-threads (%make-atomic-box '()))

(define (%atomic-update! box change)
  (let retry ((old (%atomic-box-ref box)))
    (let ((held (%atomic-box-compare-and-swap! box old (change old))))
      (unless (eq? held old) (retry held)))))

(define (%make-thread handle)
  (let ((thread (%make-struct %thread handle (%make-atomic-box '()) (%make-atomic-box #f)
                              (%make-wait-queue))))
    (%atomic-update! %live-threads (lambda (others) (cons thread others)))
    thread))

(define (%current-thread)
  "Returns the thread that is running."
  (or (fluid-ref %this-thread)
      (let ((thread (%make-thread (%own-thread))))
        (fluid-set! %this-thread thread)
        thread)))

(define %async-blocks (make-thread-local-fluid 0))

;; Takes them one at a time, so that one which leaves by a jump loses no other.
(define (%run-asyncs)
  (let ((thread (fluid-ref %this-thread)))
    (when (and thread (zero? (fluid-ref %async-blocks)))
      (let ((pending (%atomic-box-ref (struct-ref thread 1))))
        (when (pair? pending)
          (%atomic-update! (struct-ref thread 1) (lambda (all) (delq (car pending) all)))
          (when (pair? (cdr pending)) (%interrupt! (struct-ref thread 0) %run-asyncs))
          ((car pending)))))))

(define* (system-async-mark thunk #:optional (thread (%current-thread)))
  "Has THREAD call THUNK soon, in the middle of whatever it is doing."
  (unless (procedure? thunk) (%wrong-type "system-async-mark" "procedure" thunk))
  (unless (%instance? thread %thread) (%wrong-type "system-async-mark" "thread" thread))
  (%atomic-update! (struct-ref thread 1)
                   (lambda (all) (if (memq thunk all) all (append all (list thunk)))))
  (when (struct-ref thread 0) (%interrupt! (struct-ref thread 0) %run-asyncs))
  (when (eq? thread (fluid-ref %this-thread)) (%run-asyncs)))

(define (%with-async-blocks count thunk)
  (dynamic-wind (lambda () #f)
                (lambda () (with-fluid* %async-blocks count (lambda () (%run-asyncs) (thunk))))
                %run-asyncs))

(define (call-with-blocked-asyncs thunk)
  "Calls THUNK, and puts off this thread's asyncs until it has ended."
  (%with-async-blocks (+ (fluid-ref %async-blocks) 1) thunk))

(define (call-with-unblocked-asyncs thunk)
  "Calls THUNK with one call of call-with-blocked-asyncs undone."
  (when (zero? (fluid-ref %async-blocks)) (error "Asyncs are not blocked"))
  (%with-async-blocks (- (fluid-ref %async-blocks) 1) thunk))

;; Joins QUEUE and then, unless (READY?), waits to be woken. DEADLINE is #f, or a float of seconds
;; since 1970. Returns #f if it came first.
(define (%await queue deadline ready?)
  (let ((ticket (%take-ticket! queue)) (settled? #f))
    (dynamic-wind
      (lambda () #f)
      (lambda ()
        (let ((early? (ready?)))
          (unless early? (let again () (unless (%wait ticket deadline) (again))))
          (set! settled? #t)
          (or (%return-ticket! queue ticket) early?)))
      (lambda ()
        ;; A signal that reached a thread on its way out is for the next in line.
        (when (and (not settled?) (%return-ticket! queue ticket)) (%wake! queue 1))))))

(define (%sleep-until deadline)
  (%await (%make-wait-queue) deadline (lambda () #f))
  0)

;; Waits until DEADLINE, as %await has it, or until an async has run. Returns the seconds left.
(define (%doze deadline)
  (let ((over? (%wait (%take-ticket! (%make-wait-queue)) deadline)))
    (%run-asyncs)
    (if (or over? (not deadline)) 0 (max 0 (- deadline (current-second))))))

(define (sleep seconds)
  "Waits for SECONDS, or until an async has run. Returns the whole seconds that were left."
  (exact (floor (%doze (+ (current-second) seconds)))))

(define (usleep microseconds)
  "Like sleep, in microseconds."
  (exact (floor (* (%doze (+ (current-second) (/ microseconds 1e6))) 1e6))))
