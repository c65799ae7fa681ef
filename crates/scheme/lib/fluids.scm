;;; Fluids, dynamic states and parameters.

(define (%with-fluids fluids settings thunk)
  (if (null? fluids)
      (thunk)
      (with-fluid* (car fluids) (car settings)
                   (lambda () (%with-fluids (cdr fluids) (cdr settings) thunk)))))

(define-syntax with-fluids
  (syntax-rules ()
    ((_ ((fluid value)) body ...)
     (with-fluid* fluid value (lambda () body ...)))
    ((_ ((fluid value) ...) body ...)
     (%with-fluids (list fluid ...) (list value ...) (lambda () body ...)))))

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
  (let ((fluids (map parameter-fluid parameters)))
    (%with-fluids fluids
                  (map (lambda (parameter value) (parameter %fluid->parameter value #t))
                       parameters settings)
                  thunk)))

(define (%parameterize-one parameter value thunk)
  (let ((fluid (parameter-fluid parameter)))
    (with-fluid* fluid (parameter %fluid->parameter value #t) thunk)))

(define-syntax parameterize
  (syntax-rules ()
    ((_ ((parameter value)) body ...)
     (%parameterize-one parameter value (lambda () body ...)))
    ((_ ((parameter value) ...) body ...)
     (%parameterize (list parameter ...) (list value ...) (lambda () body ...)))))
