;;; Exceptions: R7RS's raise and guard and Guile's throw and catch, on one stack of handlers.

;; What throw, error and the VM raise: a key and its arguments. The arguments of an error are
;; (who template irritants data). Those from error also keep its own message and irritants.
(define %exception (%make-record-type 'exception '(kind arguments message irritants location)))

(define (%make-exception kind arguments location)
  (let ((error? (and (list? arguments)
                     (= (length arguments) 4)
                     (string? (cadr arguments))
                     (list? (or (caddr arguments) '())))))
    (%make-struct %exception kind arguments
                  (and error? (cadr arguments))
                  (or (and error? (caddr arguments)) '())
                  location)))

(define (exception-kind object)
  "Returns the key that catch sees when OBJECT is raised."
  (if (error-object? object) (struct-ref object 0) '%exception))

(define (exception-args object)
  "Returns the arguments that catch sees when OBJECT is raised."
  (if (error-object? object) (struct-ref object 1) (list object)))

(define (error-object? object)
  "Returns whether OBJECT was raised by error, throw or a built-in procedure."
  (%instance? object %exception))

(define (error-object-message object)
  "Returns the message of an error object."
  (unless (error-object? object) (%wrong-type "error-object-message" "error object" object))
  (or (struct-ref object 2) ""))

(define (error-object-irritants object)
  "Returns the list of irritants of an error object."
  (unless (error-object? object) (%wrong-type "error-object-irritants" "error object" object))
  (struct-ref object 3))

(define (read-error? object)
  "Returns whether OBJECT was raised by the reader."
  (eq? (exception-kind object) 'read-error))

(define (file-error? object)
  "Returns whether OBJECT was raised by an operation on a file."
  (eq? (exception-kind object) 'system-error))

;; The handlers in force, innermost first.
(define %handlers (make-fluid '()))

(define (%with-handler handler thunk)
  (with-fluid* %handlers (cons handler (fluid-ref %handlers)) thunk))

(define* (with-exception-handler handler thunk #:key unwind? (unwind-for-type #t))
  "Calls THUNK with HANDLER for what it raises. With #:unwind?, HANDLER runs after leaving THUNK."
  (unless (procedure? handler) (%wrong-type "with-exception-handler" "procedure" handler))
  (if unwind?
      (%catch unwind-for-type thunk handler)
      (%with-handler handler thunk)))

(define (%has-key? object key)
  (or (eq? key #t) (eq? key (exception-kind object))))

(define (%catch key thunk handler)
  (define tag (list 'catch))
  (define (intercept object)
    (if (%has-key? object key) (abort-to-prompt tag object) (raise-continuable object)))
  (call-with-prompt tag
    (lambda () (%with-handler intercept thunk))
    (lambda (_ object) (handler object))))

(define (%raise object continuable?)
  (let ((handlers (fluid-ref %handlers)))
    (if (pair? handlers)
        (with-fluid* %handlers (cdr handlers)
                     (lambda ()
                       (if continuable?
                           ((car handlers) object)
                           (begin
                             ((car handlers) object)
                             (%handler-returned object)))))
        (%uncaught object))))

(define (%handler-returned object)
  (let ((arguments (exception-args object))
        (error? (and (error-object? object) (struct-ref object 2))))
    (scm-error 'non-continuable #f
               (string-append "A handler returned from a non-continuable exception: "
                              (if error? (cadr arguments) "~S"))
               (if error? (caddr arguments) (list object))
               #f)))

(define (raise object)
  "Raises OBJECT. It is an error if a handler returns."
  (%raise object #f))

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
             (%make-exception key arguments #f))))

(define (scm-error key who template irritants data)
  "Raises an error from WHO, whose message is TEMPLATE with IRRITANTS for its ~A and ~S."
  (throw key who template irritants data))

(define (%wrong-type who expected object)
  (scm-error 'wrong-type-arg who "Wrong type argument (expecting ~A): ~S"
             (list expected object) #f))

;; The VM calls this for each error in an instruction or a primitive.
(define (%raise-fault key who template irritants data location)
  (raise (%make-exception key (list (and who (not (string-null? who)) who) template irritants data)
                          location)))

(define* (error #:optional (message "?") . irritants)
  "Raises an error with MESSAGE and IRRITANTS."
  (let ((template (string-concatenate (cons "~A" (make-list (length irritants) " ~S")))))
    (raise (%make-struct %exception 'misc-error (list #f template (cons message irritants) #f)
                         message irritants #f))))

(define (%spread-exception handler)
  (lambda (object) (apply handler (exception-kind object) (exception-args object))))

(define (with-throw-handler key thunk handler)
  "Calls THUNK. If it throws to KEY, calls HANDLER there, and then lets the throw go on."
  (%with-handler (lambda (object)
                   (when (%has-key? object key) ((%spread-exception handler) object))
                   (raise-continuable object))
                 thunk))

(define* (catch key thunk handler #:optional early-handler)
  "Calls THUNK. If it throws to KEY (any, for #t), leaves it and calls HANDLER with the key and
the arguments."
  (unless (or (eq? key #t) (symbol? key)) (%wrong-type "catch" "symbol or #t" key))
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

(define-syntax guard
  (syntax-rules (else)
    ((_ (name clause ... (else result ...)) body ...)
     (%catch #t (lambda () body ...) (lambda (name) (cond clause ... (else result ...)))))
    ((_ (name clause ...) body ...)
     (%guard (lambda () body ...) (lambda (name pass-on) (cond clause ... (else (pass-on))))))))

(define-syntax false-if-exception
  (syntax-rules ()
    ((_ expression) (%catch #t (lambda () expression) (lambda (_) #f)))))

(define (%uncaught object)
  (define (report who template irritants data location)
    (let ((report (%make-report who template irritants data location)))
      (%leave-program (lambda () (%fail report)))))
  (let ((kind (exception-kind object))
        (arguments (exception-args object)))
    (cond ((not (error-object? object))
           (report #f "Uncaught exception: ~S" arguments #f #f))
          ((struct-ref object 2)
           (report (car arguments) (cadr arguments) (caddr arguments)
                   (and (eq? kind 'system-error) (cadddr arguments))
                   (struct-ref object 4)))
          (else
           (report #f "Uncaught throw to ~S with arguments ~S" (list kind arguments) #f #f)))))
