;;; Prompts and promises.

(define* (make-prompt-tag #:optional (stem "prompt"))
  "Returns a new tag for call-with-prompt."
  (list stem))

(define (call-with-escape-continuation receiver)
  "Calls RECEIVER with a procedure that returns its arguments from this call."
  (let ((tag (list 'escape)))
    (call-with-prompt tag
      (lambda () (receiver (lambda results (apply abort-to-prompt tag results))))
      (lambda (_ . results) (apply values results)))))

(define call/ec call-with-escape-continuation)

;; Evaluates BODY with NAME bound to a procedure that returns its arguments from this form.
(define-syntax let/ec
  (syntax-rules ()
    ((_ name body ...) (call-with-escape-continuation (lambda (name) body ...)))))

;; The tag that % and abort use when they are given none.
(define default-prompt-tag (make-parameter (make-prompt-tag)))

(define (abort-to-prompt* tag arguments)
  "Aborts to the prompt TAG with the list ARGUMENTS."
  (apply abort-to-prompt tag arguments))

;; The value of an expression that has no useful one.
(define *unspecified* (if #f #f))

;; The depth and the handler of the innermost limit on the stack, or #f.
(define %stack-limit (make-thread-local-fluid #f))

(define (call-with-stack-overflow-handler words thunk handler)
  "Calls THUNK with room for WORDS more words of stack. Past that, calls HANDLER, which must
leave by a jump or return how many more words to allow."
  (define outer (fluid-ref %stack-limit))
  (define (check words)
    (unless (exact-integer? words)
      (%wrong-type "call-with-stack-overflow-handler" "integer" words))
    (unless (< 0 words most-positive-fixnum)
      (scm-error 'out-of-range "call-with-stack-overflow-handler" "Value out of range: ~S"
                 (list words) (list words)))
    words)
  (define limit (cons (+ (%stack-depth) (check words)) #f))
  (define (impose! limit)
    (if limit (%set-stack-limit! (car limit) (cdr limit)) (%set-stack-limit!)))
  (define (impose-nearest!)
    (impose! (if (and outer (< (car outer) (car limit))) outer limit)))
  ;; If the handler leaves by a jump, the winders on the way still have a limit, and room to start.
  (define (overflow)
    (let ((more #f))
      (dynamic-wind noop
                    (lambda () (set! more (check (handler))))
                    (lambda ()
                      (set-car! limit (if more (+ (car limit) more) (+ (%stack-depth) 1000)))
                      (unless more (impose-nearest!))))
      (impose-nearest!)))
  (set-cdr! limit overflow)
  (dynamic-wind impose-nearest!
                (lambda () (with-fluid* %stack-limit limit thunk))
                (lambda () (impose! outer))))

;; A promise points to a pair, which forcing may share with other promises. Its car says what its
;; cdr is: the value, a thunk that gives the value, or a thunk that gives another promise.
(define %promise (%make-record-type 'promise '(state)))

(define (%make-promise kind content)
  (%make-struct %promise (cons kind content)))

;; Makes a promise, which evaluates EXPRESSION when it is first forced.
(define-syntax delay
  (syntax-rules ()
    ((_ expression) (%make-promise 'delayed (lambda () expression)))))

;; As delay, for an EXPRESSION that gives a promise. A chain of these is forced in constant space.
(define-syntax delay-force
  (syntax-rules ()
    ((_ expression) (%make-promise 'chained (lambda () expression)))))

(define (promise? object)
  "Returns whether OBJECT is a promise."
  (%instance? object %promise))

(define (make-promise object)
  "Returns OBJECT if it is a promise, or else a promise that has it as its value."
  (if (promise? object) object (%make-promise 'done object)))

(define (force promise)
  "Returns the value of PROMISE, computing it the first time. Returns any other object as it is."
  (define (state) (struct-ref promise 0))
  (define (done?) (eq? (car (state)) 'done))
  (cond ((not (%instance? promise %promise)) promise)
        ((done?) (cdr (state)))
        (else
         (let* ((chained? (eq? (car (state)) 'chained))
                (result ((cdr (state)))))
           ;; The thunk may have forced this very promise.
           (cond ((done?))
                 ((and chained? (promise? result))
                  (set-car! (state) (car (struct-ref result 0)))
                  (set-cdr! (state) (cdr (struct-ref result 0)))
                  (struct-set! result 0 (state)))
                 (else
                  (set-car! (state) 'done)
                  (set-cdr! (state) result)))
           (force promise)))))

(define (with-continuation-barrier thunk)
  "Calls THUNK so that it returns just once. If it raises an exception, prints that and gives #f."
  (%call-with-barrier
   (lambda ()
     (%close-barrier!)
     (catch #t thunk
       (lambda (key . arguments)
         (when (eq? key 'quit) (apply throw key arguments))
         (print-exception (current-error-port) #f key arguments)
         #f)))))
