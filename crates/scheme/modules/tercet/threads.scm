;;; Starting, joining and cancelling threads, for (ice-9 threads).

(define-module (tercet threads)
  #:use-module (tercet private)
  #:use-module ((tercet locks) #:select (deadline-of))
  #:export (all-threads begin-thread call-with-new-thread cancel-thread join-thread make-thread
            thread-exited? thread?))

(define (thread? object)
  "Returns whether OBJECT is a thread."
  (%instance? object %thread))

(define set-thread-handle! (record-modifier %thread 'handle))
(define thread-results (record-accessor %thread 'results))
(define thread-joiners (record-accessor %thread 'joiners))

(define (all-threads)
  "Returns the threads that have not ended."
  (%current-thread)
  (list-copy (%atomic-box-ref %live-threads)))

(define (report key . arguments)
  (unless (eq? key 'quit)
    (display "In thread:\n" (current-error-port))
    (print-exception (current-error-port) #f key arguments))
  #f)

;; Each thread runs inside a prompt whose tag is the thread, and takes asyncs only there.
(define* (call-with-new-thread thunk #:optional (handler report))
  "Starts a thread that calls THUNK, and returns it. HANDLER catches what THUNK throws."
  (%require 'threads "call-with-new-thread")
  (unless (procedure? thunk) (%wrong-type "call-with-new-thread" "procedure" thunk))
  (%current-thread)
  (let ((thread (%make-thread #f)) (results '(#f)))
    (define (run)
      (with-fluid* %this-thread thread
                   (lambda ()
                     (set-thread-handle! thread (%own-thread))
                     (%run-asyncs)
                     (catch #t (lambda () (catch #t thunk handler)) report))))
    (define (body)
      (receive returned (call-with-prompt thread run (lambda (_ . given) (apply values given)))
        (set! results returned)))
    (define (finish)
      (%atomic-update! %live-threads (lambda (all) (delq thread all)))
      (%atomic-box-set! (thread-results thread) results)
      (%wake! (thread-joiners thread)))
    (with-throw-handler #t (lambda () (%spawn body finish)) (lambda _ (finish)))
    thread))

;; Starts a thread that evaluates BODY, and gives the thread.
(define-syntax-rule (begin-thread body ...)
  (call-with-new-thread (lambda () body ...)))

;; Starts a thread that calls PROCEDURE on the arguments, and gives the thread.
(define-syntax-rule (make-thread procedure argument ...)
  (call-with-new-thread (lambda () (procedure argument ...))))

(define (thread-exited? thread)
  "Returns whether THREAD has ended."
  (and (%atomic-box-ref (thread-results thread)) #t))

(define* (join-thread thread #:optional time late)
  "Waits for THREAD to end, and returns its values. Returns LATE if it has not ended by TIME."
  (when (and (eq? thread (%current-thread)) (not time)) (error "A thread cannot join itself"))
  (%await (thread-joiners thread) (deadline-of time) (lambda () (thread-exited? thread)))
  (apply values (or (%atomic-box-ref (thread-results thread)) (list late))))

(define (cancel-thread thread . results)
  "Has THREAD leave what it is doing, and end with RESULTS, or with #f."
  (system-async-mark (lambda () (apply abort-to-prompt thread (if (null? results) '(#f) results)))
                     thread))
