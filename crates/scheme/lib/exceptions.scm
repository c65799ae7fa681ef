;;; Raising and handling: R7RS's raise and guard and Guile's throw and catch, on one stack.

;; What throw, error and the VM raise. It stands for a compound exception, whose components are made
;; only if they are asked for. An error also has the message and irritants that R7RS sees, and may
;; have a report, the arguments of %make-report.
(define %thrown
  (let ((type (%make-record-type 'exception '(kind arguments message irritants report components))))
    (struct-set! type 2 (lambda (thrown port) (write (make-exception thrown) port)))
    type))

;; Whether ARGUMENTS are (who template irritants ...).
(define (%error-arguments? arguments)
  (and (list? arguments)
       (>= (length arguments) 3)
       (string? (cadr arguments))
       (list? (or (caddr arguments) '()))))

(define (make-exception-from-throw kind arguments)
  "Returns the exception that throw raises for the key KIND and the list ARGUMENTS."
  (%make-struct %thrown kind arguments #f #f #f #f))

(define (exception-kind object)
  "Returns the key that catch sees when OBJECT is raised."
  (let ((source (%kind-and-arguments object)))
    (if source (struct-ref source 0) '%exception)))

(define (exception-args object)
  "Returns the arguments that catch sees when OBJECT is raised."
  (let ((source (%kind-and-arguments object)))
    (if source (struct-ref source 1) (list object))))

(define (%kind-and-arguments object)
  (cond ((%instance? object %thrown) object)
        ((struct? object) (%find-component object &exception-with-kind-and-args))
        (else #f)))

;; Each binding of this fluid adds to the stack of handlers, so a delimited continuation takes its
;; handlers wherever it is resumed. A value is one of these.
;;   a procedure  A handler.
;;   (key)        A catch. The pair is the tag of its prompt.
;;   a binding    That binding's handler is running, so the search goes on beyond it.
;;   #t           A throw handler is running, so the search goes back to where the throw was.
(define %handler (make-thread-local-fluid #f))

;; The binding of the next handler out from the binding INNER, or from the start if that is #f.
(define (%next-handler inner)
  (let next ((binding (%fluid-binding %handler inner)) (back? #f))
    (let ((value (%binding-value binding)))
      (cond ((or (not binding) (pair? value) (procedure? value)) binding)
            ((eq? value #t) (next (%fluid-binding %handler binding) #t))
            (else (next (%fluid-binding %handler (if back? binding value)) back?))))))

(define (%with-handler handler thunk)
  (with-fluid* %handler handler thunk))

(define* (with-exception-handler handler thunk #:key unwind? (unwind-for-type #t))
  "Calls THUNK with HANDLER for what it raises. With #:unwind?, HANDLER runs after leaving THUNK."
  (unless (procedure? handler) (%wrong-type "with-exception-handler" "procedure" handler))
  (cond ((not unwind?) (%with-handler handler thunk))
        ((or (eq? unwind-for-type #t) (symbol? unwind-for-type) (exception-type? unwind-for-type))
         (%catch unwind-for-type thunk handler))
        (else (%wrong-type "with-exception-handler" "#t, key or exception type" unwind-for-type))))

(define (%has-key? object key)
  (cond ((eq? key #t) #t)
        ((symbol? key) (eq? key (exception-kind object)))
        (else (%find-component object key))))

(define (%catch key thunk handler)
  (define tag (list key))
  (call-with-prompt tag
    (lambda () (%with-handler tag thunk))
    (lambda (_ object) (handler object))))

(define (%raise object continuable?)
  (let next ((binding (%next-handler #f)))
    (let ((handler (%binding-value binding)))
      (cond ((not binding) (%uncaught object))
            ((not (pair? handler))
             (with-fluid* %handler binding
                          (lambda ()
                            (if continuable?
                                (handler object)
                                (begin
                                  (handler object)
                                  (%handler-returned object))))))
            ((%has-key? object (car handler)) (abort-to-prompt handler object))
            (else (next (%next-handler binding)))))))

;; A list of what was raised, while the error that its handler returned is being raised.
(define %unhandled (make-thread-local-fluid #f))

(define (%handler-returned object)
  (with-fluid* %unhandled (or (fluid-ref %unhandled) (list object))
               (lambda () (raise (%make-struct &non-continuable)))))

(define (raise object)
  "Raises OBJECT. It is an error if a handler returns. A signal that the program has given to
sigaction is sent instead."
  (if (and (exact-integer? object) (%signal-action object))
      (%raise-signal object)
      (%raise object #f)))

(define (raise-continuable object)
  "Raises OBJECT, and returns what the handler returns."
  (%raise object #t))

(define* (raise-exception object #:key continuable?)
  "Raises OBJECT. With #:continuable?, returns what the handler returns."
  (%raise object continuable?))

(define (throw key . arguments)
  "Raises an exception that catch sees as KEY and ARGUMENTS."
  (unless (symbol? key) (%wrong-type "throw" "symbol" key))
  (raise (if (and (eq? key '%exception) (pair? arguments))
             (car arguments)
             (make-exception-from-throw key arguments))))

(define (scm-error key who template irritants data)
  "Raises an error from WHO, whose message is TEMPLATE with IRRITANTS for its ~A and ~S."
  (throw key who template irritants data))

(define (%wrong-type who expected object)
  (scm-error 'wrong-type-arg who "Wrong type argument (expecting ~A): ~S"
             (list expected object) (list object)))

;; The VM calls this for each error in an instruction or a primitive.
(define (%raise-fault key who template irritants data location)
  (when (eq? key 'fiber-error)
    (let ((text (%guest-text (car irritants))))
      (if text
          (%raise-fault 'misc-error #f "~A" (list text) #f location)
          (raise (car irritants)))))
  (let ((who (and who (not (string-null? who)) who))
        (template (or (and (eq? key 'unbound-variable) (%lack-of irritants)) template)))
    (raise (%make-struct %thrown key
                         (case key
                           ((syntax-error)
                            (%syntax-error-arguments template irritants data location))
                           ((wrong-type-arg out-of-range)
                            (list who template irritants
                                  (or data (and (pair? irritants) (last-pair irritants)))))
                           ((numerical-overflow)
                            (list who template (and (pair? irritants) irritants) data))
                           ((decoding-error encoding-error)
                            (cons* who (apply simple-format #f template irritants) EILSEQ
                                   data (if (eq? key 'encoding-error) irritants '())))
                           (else (list who template irritants data)))
                         template irritants
                         (and (or location (eq? key 'syntax-error))
                              (list who template irritants #f location))
                         #f))))

;; DATA is #f or (who message form subform).
(define (%syntax-error-arguments template irritants data location)
  (let ((data (or data (list #f (apply simple-format #f template irritants) #f #f))))
    (cons* (car data) (cadr data)
           (and location `((filename . ,(car location))
                           (line . ,(- (cadr location) 1))
                           (column . ,(- (caddr location) 1))))
           (cddr data))))

(define* (error #:optional (message "?") . irritants)
  "Raises an error with MESSAGE and IRRITANTS."
  (define (arguments start shown)
    (list #f (string-concatenate (cons start (make-list (length irritants) " ~S"))) shown #f))
  (raise (%make-struct %thrown 'misc-error
                       (if (and (string? message) (not (string-index message #\~)))
                           (arguments message irritants)
                           (arguments "~A" (cons message irritants)))
                       message irritants #f #f)))

(define (%spread-exception handler)
  (lambda (object) (apply handler (exception-kind object) (exception-args object))))

(define %running-throw-handlers (make-thread-local-fluid '()))

(define (with-throw-handler key thunk handler)
  "Calls THUNK. If it throws to KEY, calls HANDLER there, and then lets the throw go on."
  (define (intercept object)
    (let ((running (fluid-ref %running-throw-handlers)))
      (when (and (%has-key? object key) (not (memq intercept running)))
        (with-fluid* %running-throw-handlers (cons intercept running)
                     (lambda ()
                       (%with-handler #t (lambda () ((%spread-exception handler) object)))))))
    (raise-continuable object))
  (%check-key "with-throw-handler" key)
  (%with-handler intercept thunk))

(define (%check-key who key)
  (unless (or (eq? key #t) (symbol? key)) (%wrong-type who "symbol or #t" key)))

(define* (catch key thunk handler #:optional early-handler)
  "Calls THUNK. If it throws to KEY (any, for #t), leaves it and calls HANDLER with the key and
the arguments."
  (%check-key "catch" key)
  (%catch key
          (if early-handler (lambda () (with-throw-handler key thunk early-handler)) thunk)
          (%spread-exception handler)))

;; The clauses run after leaving the body. If none applies, control goes back to raise again.
(define (%guard thunk clauses)
  (define tag (list 'guard))
  (define (intercept object)
    (call/cc (lambda (back) (abort-to-prompt tag object back)))
    (raise-continuable object))
  (call-with-prompt tag
    (lambda () (%with-handler intercept thunk))
    (lambda (_ object back)
      (clauses object (lambda () (if (%resumable? back) (back) (raise object)))))))

;; (_ (name clause ...) body ...)
;; Evaluates BODY. If that raises, tries the cond clauses with NAME bound to what was raised.
(define-syntax guard
  (syntax-rules (else)
    ((_ (name clause ... (else result ...)) body ...)
     (%catch #t (lambda () body ...) (lambda (name) (cond clause ... (else result ...)))))
    ((_ (name clause ...) body ...)
     (%guard (lambda () body ...) (lambda (name pass-on) (cond clause ... (else (pass-on))))))))

;; Gives the value of EXPRESSION, or #f if it raises an exception.
(define-syntax false-if-exception
  (syntax-rules ()
    ((_ expression) (%catch #t (lambda () expression) (lambda (_) #f)))
    ((_ expression #:warning template argument ...)
     (catch #t
       (lambda () expression)
       (lambda (key . arguments)
         (format (current-warning-port) ";;; WARNING: ~A:~%" (format #f template argument ...))
         (print-exception (current-warning-port) #f key arguments)
         #f)))))
