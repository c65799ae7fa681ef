;;; Fluids, dynamic states and parameters.

(define (%with-fluids fluids settings thunk)
  (if (null? fluids)
      (thunk)
      (with-fluid* (car fluids) (car settings)
                   (lambda () (%with-fluids (cdr fluids) (cdr settings) thunk)))))

;; Evaluates BODY with each fluid bound to a value.
(define-syntax with-fluids
  (syntax-rules ()
    ((_ ((fluid value)) body more ...)
     (with-fluid* fluid value (lambda () body more ...)))
    ((_ ((fluid value) ...) body more ...)
     (%with-fluids (list fluid ...) (list value ...) (lambda () body more ...)))))

;; Every parameter is a closure of this one lambda, which is how parameter? knows them. Given this
;; procedure as a password, one reveals its fluid or converts a value.
(define (%fluid->parameter fluid convert)
  (define parameter
    (case-lambda
      (() (fluid-ref fluid))
      ((value)
       (let ((old (fluid-ref fluid)))
         (fluid-set! fluid (convert value))
         old))
      ((password value convert?)
       (cond ((not (eq? password %fluid->parameter))
              (scm-error 'wrong-number-of-args #f "Wrong number of arguments to ~A"
                         (list parameter) #f))
             (convert? (convert value))
             (else fluid)))))
  parameter)

(define* (make-parameter initial #:optional (convert identity))
  "Returns a parameter whose values, INITIAL first, pass through CONVERT."
  (%fluid->parameter (make-fluid (convert initial)) convert))

(define (parameter? object)
  "Returns whether OBJECT is a parameter."
  (%same-code? object current-output-port))

(define (parameter-fluid parameter)
  "Returns the fluid that holds the value of PARAMETER."
  (unless (parameter? parameter) (%wrong-type "parameterize" "parameter" parameter))
  (parameter %fluid->parameter #f #f))

(define (%parameterize parameters settings thunk)
  "Calls THUNK with each of the list PARAMETERS bound to one of the list SETTINGS."
  (let ((fluids (map parameter-fluid parameters)))
    (%with-fluids fluids
                  (map (lambda (parameter value) (parameter %fluid->parameter value #t))
                       parameters settings)
                  thunk)))

(define (%parameterize-one parameter value thunk)
  (let ((fluid (parameter-fluid parameter)))
    (with-fluid* fluid (parameter %fluid->parameter value #t) thunk)))

;; Evaluates BODY with each parameter bound to a value.
(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value)) body ...)
     (%parameterize-one parameter value (lambda () body ...)))
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list parameter ...) (list value ...) (lambda () body ...)))))

(define (with-fluids* fluids settings thunk)
  "Calls THUNK with each of the list FLUIDS bound to its partner in SETTINGS."
  (unless (= (length fluids) (length settings))
    (scm-error 'out-of-range "with-fluids*" "Argument 2 out of range: ~S" (list settings) #f))
  (%with-fluids fluids settings thunk))

(define* (fluid->parameter fluid #:optional (convert identity))
  "Returns a parameter that keeps its value, passed through CONVERT, in FLUID."
  (fluid-set! fluid (convert (fluid-ref fluid)))
  (%fluid->parameter fluid convert))

(define (parameter-converter parameter)
  "Returns a procedure that converts a value as PARAMETER does."
  (parameter-fluid parameter)
  (lambda (value) (parameter %fluid->parameter value #t)))

(define %dynamic-state (%make-record-type 'dynamic-state '(values)))

(define %state-fluid (%make-state-fluid))

(define (dynamic-state? object)
  "Returns whether OBJECT is a dynamic state."
  (%instance? object %dynamic-state))

(define (current-dynamic-state)
  "Returns the values that all fluids have now, but for the thread-local ones."
  (%make-struct %dynamic-state (%copy-state)))

(define (%state-values who state)
  (if (dynamic-state? state) (struct-ref state 0) (%wrong-type who "dynamic state" state)))

(define (with-dynamic-state state thunk)
  "Calls THUNK with fluids as they are in STATE, which does not change."
  (with-fluid* %state-fluid (%copy-state (%state-values "with-dynamic-state" state)) thunk))

(define (set-current-dynamic-state state)
  "Gives fluids the values that they have in STATE, and returns the state that they were in."
  (let ((old (current-dynamic-state)))
    (%restore-state! (%state-values "set-current-dynamic-state" state))
    old))
