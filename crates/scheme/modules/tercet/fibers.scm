;;; Fibers: stacks that take turns on one thread. They are the same as Janet's.

(define-module (tercet fibers)
  #:use-module (tercet private)
  #:export (current-fiber fiber-cancel fiber-last-value fiber-propagate fiber-resumable?
                          fiber-resume fiber-signal fiber-status fiber-yield fiber? make-fiber
                          set-fiber-stack-limit!))

;; In the order of their numbers.
(define signals
  '(ok error debug yield user0 user1 user2 user3 user4 user5 user6 user7 interrupt await))

(define (signal-number who name)
  (let ((rest (memq name signals)))
    (unless rest (%wrong-type who "name of a signal" name))
    (- (length signals) (length rest))))

(define (result-of thunk)
  (call-with-values thunk
    (case-lambda
      (() *unspecified*)
      ((first . _) first))))

(define* (make-fiber thunk #:optional (mask '(yield)))
  "Returns a fiber that is to call THUNK. The signals in the list MASK stop at its resumer, and any
other stops that too. An exception that the fiber does not handle is the signal error."
  (unless (procedure? thunk) (%wrong-type "make-fiber" "procedure" thunk))
  (%make-fiber (lambda ()
                 (%catch #t (lambda () (result-of thunk))
                         (lambda (exception)
                           (%exit-if-asked exception)
                           (%signal 1 exception))))
               (apply logior (map (lambda (name) (ash 1 (signal-number "make-fiber" name))) mask))))

(define (fiber? object)
  "Returns whether OBJECT is a fiber."
  (%fiber? object))

(define (current-fiber)
  "Returns the fiber that is running, or #f."
  (%current-fiber))

(define* (fiber-resume fiber #:optional (value *unspecified*))
  "Continues FIBER with VALUE, and returns what it next yields, signals or returns."
  (%resume fiber value))

(define (fiber-cancel fiber exception)
  "Continues FIBER by raising EXCEPTION in it, and returns what it next stops with."
  (%cancel fiber exception))

(define* (fiber-yield #:optional (value *unspecified*))
  "Stops the current fiber with VALUE, and returns what it is next resumed with."
  (%signal 3 value))

(define* (fiber-signal name #:optional (value *unspecified*))
  "As fiber-yield, with the signal NAME. After ok, error and user0 to user4, the fiber has ended."
  (%signal (signal-number "fiber-signal" name) value))

(define (fiber-propagate value fiber)
  "Signals VALUE as FIBER last did. Resuming the current fiber then resumes FIBER."
  (%propagate value fiber))

(define (fiber-status fiber)
  "Returns new, alive, pending, suspended, interrupted, debug, dead, error, or user0 to user7."
  (%fiber-status fiber))

(define (fiber-resumable? fiber)
  "Returns whether FIBER has yet to end, and is not running."
  (%fiber-resumable? fiber))

(define (fiber-last-value fiber)
  "Returns what FIBER last yielded, signalled or returned."
  (%fiber-last-value fiber))

(define (set-fiber-stack-limit! fiber words)
  "Has FIBER raise stack-overflow if its stack takes more than this many WORDS."
  (%set-fiber-stack-limit! fiber words))
