;;; Delimited continuations and escapes.

(define-module (ice-9 control)
  #:use-module ((tercet private) #:select (%prompt-is-reachable?))
  #:re-export (abort-to-prompt call-with-escape-continuation call-with-prompt call/ec
               default-prompt-tag let/ec (let/ec . let-escape-continuation) make-prompt-tag)
  #:export (% abort reset reset* shift shift* suspendable-continuation?))

(define (abort . arguments)
  "Aborts to the default prompt with ARGUMENTS."
  (apply abort-to-prompt (default-prompt-tag) arguments))

(define (default-handler continuation receiver)
  (call-with-prompt (default-prompt-tag) (lambda () (receiver continuation)) default-handler))

;; Evaluates an expression inside a prompt.
(define-syntax %
  (syntax-rules ()
    ((_ expression) (% expression default-handler))
    ((_ expression handler) (% (default-prompt-tag) expression handler))
    ((_ tag expression handler) (call-with-prompt tag (lambda () expression) handler))))

(define (reset* thunk)
  "Calls THUNK, as the limit of what shift captures."
  (call-with-prompt (default-prompt-tag)
    thunk
    (lambda (continuation receiver) (receiver continuation))))

(define (shift* receiver)
  "Leaves the nearest reset, and calls RECEIVER with a procedure that resumes from here."
  (abort-to-prompt (default-prompt-tag)
                   (lambda (continuation)
                     (define (resume . results)
                       (reset* (lambda () (apply continuation results))))
                     (reset* (lambda () (receiver resume))))))

;; Evaluates BODY, and marks how far a shift in it reaches.
(define-syntax-rule (reset body ...)
  (reset* (lambda () body ...)))

;; Leaves everything up to the nearest reset, and evaluates BODY with NAME bound to what it left.
(define-syntax-rule (shift name body ...)
  (shift* (lambda (name) body ...)))

(define (suspendable-continuation? tag)
  "Returns whether an abort to the prompt TAG would capture a continuation that can be resumed."
  (%prompt-is-reachable? tag))
