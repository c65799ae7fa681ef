;;; Defining methods, and the protocol by which a generic applies them.

(define-module (tercet goops methods)
  #:use-module (tercet private)
  #:use-module (tercet goops classes)
  #:use-module (tercet goops types)
  #:use-module (tercet goops dispatch)
  #:export (add-method! apply-method apply-methods bound-value compute-applicable-methods
            define-accessor define-generic define-method enable-primitive-generic!
            ensure-accessor ensure-generic make-accessor make-generic method
            method-more-specific? method-source no-method predefine! primitive-generic-generic
            sort-applicable-methods))

;; (_ (parameter ...) body ...)
;; Makes a method. A parameter is a name, or (name class).
(define-syntax method
  (lambda (form)
    (define (find-next-method code)
      (syntax-case code ()
        ((first . rest) (or (find-next-method #'first) (find-next-method #'rest)))
        (name (and (identifier? #'name) (eq? (syntax->datum #'name) 'next-method) #'name))))
    (define (parse parameter)
      (syntax-case parameter ()
        ((name class) (identifier? #'name) parameter)
        (name (identifier? #'name) #'(name <top>))
        (_ (syntax-violation #f "Expected a name, or a name and a class" form parameter))))
    (syntax-case form ()
      ((_ parameters) #'(method parameters *unspecified*))
      ((_ (parameter ... . rest) body ...)
       (with-syntax ((((name class) ...) (map parse #'(parameter ...)))
                     ((last-class others) (if (identifier? #'rest) #'(<top> rest) #'('() '())))
                     (next-method (find-next-method #'(body ...))))
         #`(new-method (cons* class ... last-class) '(name ... . rest) '(body ...)
                       (lambda (next)
                         (lambda (name ... . rest)
                           #,@(if (identifier? #'next-method)
                                  #`((let ((next-method
                                            (case-lambda
                                              (() #,(if (identifier? #'rest)
                                                        #'(apply next name ... others)
                                                        #'(next name ...)))
                                              (arguments (apply next arguments)))))
                                       body ...))
                                  #'(body ...))))))))))

(define (new-method specializers formals body link)
  (let ((method (basic-instance <method> #:specializers specializers #:formals formals #:body body
                                #:make-procedure link)))
    (for-each (lambda (class)
                (unless (%class? class) (%wrong-type "method" "class" class)))
              (specializer-list method))
    (set-own-slot! method 'procedure
                   (link (lambda arguments
                           (no-next-method (method-generic-function method) arguments))))
    method))

(define (method-source method)
  "Returns the expression that made METHOD, or #f."
  (define (parameters names classes)
    (if (pair? names)
        (cons (list (car names) (class-name (car classes))) (parameters (cdr names) (cdr classes)))
        names))
  (and (own-slot method 'body)
       `(method ,(parameters (method-formals method) (method-specializers method))
          ,@(own-slot method 'body))))

;;; Built-in procedures that methods extend for every module

(define extensible-primitives
  (list + - * / = < > <= >= zero? positive? negative? abs min max quotient remainder modulo gcd lcm
        floor ceiling round truncate expt sqrt exp log sin cos tan asin acos atan numerator
        denominator real-part imag-part magnitude angle exact->inexact inexact->exact
        equal? write display))

(define generics-of-primitives (make-weak-key-hash-table))

;; Arithmetic on many arguments comes to the methods two at a time.
(define (pairwise primitive generic)
  (case-lambda
    ((a) (generic a))
    ((a b) (generic a b))
    ((a b . rest) (cond ((memq primitive (list + - * / min max gcd lcm))
                         (apply primitive (primitive a b) rest))
                        ((memq primitive (list = < > <= >= equal?))
                         (and (primitive a b) (apply primitive b rest)))
                        (else (apply generic a b rest))))))

(define (primitive-generic-generic primitive)
  "Returns the generic that the built-in PRIMITIVE turns to for arguments that it does not take."
  (or (hashq-ref generics-of-primitives primitive)
      (let ((generic (basic-generic (procedure-name primitive))))
        (unless (memq primitive (list write display))
          (%extend-primitive! primitive (pairwise primitive generic)))
        (when (eq? primitive equal?) (attach-method! generic (method (a b) #f)))
        (hashq-set! generics-of-primitives primitive generic))))

(define (enable-primitive-generic! . primitives)
  "Lets methods be added to the built-in PRIMITIVES."
  (for-each primitive-generic-generic primitives))

;;; Making generics

(define* (make-generic #:optional name)
  "Returns a generic with no methods."
  (basic-generic name))

(define* (make-accessor #:optional name)
  "Returns a generic with no methods, whose setter is another."
  (prepare-generic! (basic-instance <accessor> #:setter (basic-generic (setter-name name))) name))

(define (setter-name name)
  (and name (symbol-append 'setter: name)))

(define (with-default generic procedure)
  (when (procedure? procedure) (attach-method! generic (method all (apply procedure all))))
  generic)

(define* (ensure-generic old #:optional name)
  "Returns OLD if methods can be added to it, or else a generic that falls back on it."
  (if (or (is-a? old <generic>) (memq old extensible-primitives))
      old
      (with-default (make-generic name) old)))

(define* (ensure-accessor old #:optional name)
  "Returns OLD if it is a generic with a setter, or else an accessor that does all that OLD does."
  (if (is-a? old <generic-with-setter>)
      old
      (let ((accessor (make-accessor name)))
        (if (is-a? old <generic>)
            (for-each (lambda (method) (attach-method! accessor method))
                      (generic-function-methods old))
            (with-default accessor old))
        (with-default (setter accessor) (and (procedure-with-setter? old) (setter old)))
        accessor)))

(define (bound-value name)
  (and (defined? name) (module-ref (current-module) name)))

(define (predefine! ensure name)
  "Makes NAME, in the current module, what ENSURE makes of its value."
  (let* ((old (bound-value name)) (new (ensure old name)))
    (unless (eq? new old) (module-define! (current-module) name new))))

(define (renew name class ensure)
  (let ((old (bound-value name)))
    (ensure (and (not (is-a? old class)) old) name)))

;; Defines a generic procedure.
(define-syntax-rule (define-generic name)
  (define name (renew 'name <generic> ensure-generic)))

;; Defines a generic procedure that has a generic setter.
(define-syntax-rule (define-accessor name)
  (define name (renew 'name <accessor> ensure-accessor)))

;; Adds a method to a generic, which is defined if need be. A parameter may be (name class).
(define-syntax define-method
  (syntax-rules (setter)
    ((_ ((setter name) . parameters) body ...)
     (begin (predefine! ensure-accessor 'name)
            (add-method! (setter name) (method parameters body ...))))
    ((_ (name . parameters) body ...)
     (begin (predefine! ensure-generic 'name)
            (add-method! name (method parameters body ...))))))

;; (_ generic method)
;; Adds METHOD to GENERIC, in place of any that has the same classes.
(define add-method! (make-generic 'add-method!))

(attach-method! add-method! (method ((generic <generic>) (new <method>))
                              (attach-method! generic new)))

(define-method (add-method! (primitive <procedure>) (new <method>))
  (unless (memq primitive extensible-primitives)
    (goops-error "~S is not a valid generic function" primitive))
  (add-method! (primitive-generic-generic primitive) new))

;;; Applying them

(define-method (no-applicable-method (generic <generic>) arguments)
  (goops-error "No applicable method for ~S in call ~S"
               generic (cons (generic-function-name generic) arguments)))

(define-method (no-next-method (generic <generic>) arguments)
  (goops-error "No next method when calling ~S with arguments ~S" generic arguments))

;; (_ generic arguments)
;; Is called when GENERIC has no methods, and raises an error.
(define-method (no-method (generic <generic>) arguments)
  (goops-error "No method defined for ~S" generic))

;; (_ generic arguments)
;; Returns the methods of GENERIC that accept the list ARGUMENTS.
(define-method (compute-applicable-methods (generic <generic>) arguments)
  (let* ((classes (map class-of arguments))
         (applicable (filter (lambda (method) (method-applies? method classes))
                             (generic-function-methods generic))))
    (and (pair? applicable) (sort-applicable-methods generic applicable arguments))))

;; (_ a b classes)
;; Returns whether the method A comes before B for arguments of CLASSES.
(define-method (method-more-specific? (a <method>) (b <method>) classes)
  (more-specific? a b classes))

;; (_ generic methods arguments)
;; Returns METHODS with the most specific first.
(define-method (sort-applicable-methods (generic <generic>) methods arguments)
  (let ((classes (map class-of arguments)))
    (sort methods (lambda (a b) (method-more-specific? a b classes)))))

;; (_ generic methods build-next arguments)
;; Calls the first of METHODS on the list ARGUMENTS.
(define-method (apply-method (generic <generic>) methods build-next arguments)
  (let ((link (own-slot (car methods) 'make-procedure)))
    (apply (if link (link (build-next (cdr methods) arguments)) (method-procedure (car methods)))
           arguments)))

;; (_ generic methods arguments)
;; Calls the first of METHODS, with the others as its next methods.
(define-method (apply-methods (generic <generic>) (methods <list>) arguments)
  (define (build-next methods _)
    (lambda arguments
      (if (null? methods)
          (no-next-method generic arguments)
          (apply-method generic methods build-next arguments))))
  (apply (build-next methods arguments) arguments))

(define-method (apply-generic (generic <generic>) arguments)
  (let ((methods (compute-applicable-methods generic arguments)))
    (cond ((null? (generic-function-methods generic)) (no-method generic arguments))
          ((pair? methods) (apply-methods generic methods arguments))
          (else (no-applicable-method generic arguments)))))
