;;; Exception objects: records that extend &exception, and compounds of them.

;; The type that every type of exception descends from.
(define &exception (make-record-type '&exception '() #:extensible? #t))

;; The type of an exception that is made of several others.
(define &compound-exception (make-record-type '&compound-exception '((immutable components))))

(define (exception-type? object)
  "Returns whether OBJECT is &exception or a record type that extends it."
  (and (record-type? object) (record-type-has-parent? object &exception)))

(define (make-exception-type name parent fields)
  "Returns an exception type that adds the list of symbols FIELDS to the type PARENT."
  (unless (exception-type? parent) (%wrong-type "make-exception-type" "exception type" parent))
  (make-record-type name (map (lambda (field) (list 'immutable field)) fields)
                    #:parent parent #:extensible? #t))

;; The type of the exceptions that are errors.
(define &error (make-exception-type '&error &exception '()))
;; The type of the errors that are a program's own fault.
(define &programming-error (make-exception-type '&programming-error &error '()))
;; The type of the error that is raised when a handler returns and may not.
(define &non-continuable (make-exception-type '&non-continuable &programming-error '()))
;; The type of a request to end the program.
(define &quit-exception (make-exception-type '&quit-exception &exception '(code)))
;; The type that holds the key and the arguments of a throw.
(define &exception-with-kind-and-args
  (make-exception-type '&exception-with-kind-and-args &exception '(kind args)))

;; The type that gives an exception a message.
;;
;; The types that only modules export.
(define %&message (make-exception-type '&message &exception '(message)))
;; The type that gives an exception a list of the objects at fault.
(define %&irritants (make-exception-type '&irritants &exception '(irritants)))
;; The type that names the procedure which raised an exception.
(define %&origin (make-exception-type '&origin &exception '(origin)))
;; The type of the exceptions that are only warnings.
(define %&warning (make-exception-type '&warning &exception '()))
;; The type of the errors that come from outside the program.
(define %&external-error (make-exception-type '&external-error &error '()))
;; The type of the errors of bad arguments and failed assertions.
(define %&assertion-failure (make-exception-type '&assertion-failure &programming-error '()))
;; The type of the reader's errors.
(define %&lexical (make-exception-type '&lexical &programming-error '()))
;; The type of the expander's errors.
(define %&syntax (make-exception-type '&syntax &programming-error '(form subform)))
;; The type of the error of using a name that is not bound.
(define %&undefined-variable (make-exception-type '&undefined-variable &programming-error '()))
;; The type of the errors that come from a limit of the implementation.
(define %&implementation-restriction
  (make-exception-type '&implementation-restriction &programming-error '()))

;; The simple exceptions in OBJECT, or #f if it is not an exception.
(define (%components object)
  (cond ((not (struct? object)) #f)
        ((%instance? object %thrown)
         (unless (struct-ref object 5)
           (struct-set! object 5 (%throw-components (struct-ref object 0) (struct-ref object 1))))
         (struct-ref object 5))
        ((%instance? object &compound-exception) (struct-ref object 0))
        (else (and (%instance-of? object &exception) (list object)))))

(define (%find-component object type)
  (let next ((rest (or (%components object) '())))
    (and (pair? rest) (if (%instance-of? (car rest) type) (car rest) (next (cdr rest))))))

(define (exception? object)
  "Returns whether OBJECT is a simple or compound exception."
  (or (%instance? object %thrown) (and (%components object) #t)))

(define (simple-exceptions exception)
  "Returns the list of the simple exceptions that make up EXCEPTION."
  (or (%components exception) (%wrong-type "simple-exceptions" "exception" exception)))

(define (make-exception . exceptions)
  "Returns an exception that is made up of all of EXCEPTIONS."
  (let ((components (append-map simple-exceptions exceptions)))
    (if (and (pair? components) (null? (cdr components)))
        (car components)
        (%make-struct &compound-exception components))))

(define (exception-predicate type)
  "Returns a predicate for the exceptions that have a component of TYPE."
  (unless (record-type? type) (%wrong-type "exception-predicate" "exception type" type))
  (lambda (object) (and (%find-component object type) #t)))

(define (exception-accessor type read)
  "Returns a procedure that calls READ on the first component of TYPE in an exception."
  (lambda (object)
    (read (or (%find-component object type)
              (error "object is not an exception of the right type" object type)))))

;; Defines a type of exception, with its constructor, predicate and accessors.
(define-syntax %define-exception-type
  (syntax-rules ()
    ((_ name parent constructor predicate (field accessor) ...)
     (begin
       (define name (make-exception-type 'name parent '(field ...)))
       (%define-exception-procedures name constructor predicate (field accessor) ...)))))

(define-syntax %define-exception-procedures
  (syntax-rules ()
    ((_ type constructor predicate (field accessor) ...)
     (begin
       (define constructor (record-constructor type))
       (define predicate (exception-predicate type))
       (define accessor (exception-accessor type (record-accessor type 'field))) ...))))

;;; The exceptions that throws stand for

(define (%type-of-key key)
  (case key
    ((wrong-type-arg wrong-number-of-args out-of-range keyword-argument-error goops-error
                     null-pointer-error program-error regular-expression-syntax)
     %&assertion-failure)
    ((system-error host-not-found getaddrinfo-error no-data no-recovery try-again) %&external-error)
    ((numerical-overflow stack-overflow memory-allocation-error) %&implementation-restriction)
    ((read-error) %&lexical)
    ((unbound-variable) %&undefined-variable)
    (else &error)))

(define (%exit-status arguments)
  (let ((status (or (null? arguments) (car arguments))))
    (cond ((exact-integer? status) status) (status 0) (else 1))))

(define (%throw-components key arguments)
  (define (describe head)
    (list head (%make-struct %&origin (car arguments)) (%make-struct %&message (cadr arguments))))
  (append (cond ((and (eq? key 'syntax-error) (>= (length arguments) 5))
                 (describe (%make-struct %&syntax (list-ref arguments 3) (list-ref arguments 4))))
                ((%error-arguments? arguments)
                 (append (describe (%make-struct (%type-of-key key)))
                         (list (%make-struct %&irritants (caddr arguments)))))
                (else
                 (list (if (eq? key 'quit)
                           (%make-struct &quit-exception (%exit-status arguments))
                           (%make-struct (%type-of-key key)))
                       (%make-struct %&irritants arguments))))
          (list (%make-struct &exception-with-kind-and-args key arguments))))

;;; R7RS's view

(define (error-object? object)
  "Returns whether OBJECT is an exception, such as error and the built-in procedures raise."
  (exception? object))

(define (%error-object-part who object type default)
  (cond ((%find-component object type) => (lambda (part) (or (struct-ref part 0) default)))
        ((exception? object) default)
        (else (%wrong-type who "error object" object))))

(define (%own-message object)
  (and (%instance? object %thrown) (struct-ref object 2)))

(define (error-object-message object)
  "Returns the message of an error object."
  (or (%own-message object) (%error-object-part "error-object-message" object %&message "")))

(define (error-object-irritants object)
  "Returns the list of irritants of an error object."
  (if (%own-message object)
      (struct-ref object 3)
      (%error-object-part "error-object-irritants" object %&irritants '())))

(define (read-error? object)
  "Returns whether OBJECT was raised by the reader."
  (eq? (exception-kind object) 'read-error))

(define (file-error? object)
  "Returns whether OBJECT was raised by an operation on a file."
  (eq? (exception-kind object) 'system-error))
