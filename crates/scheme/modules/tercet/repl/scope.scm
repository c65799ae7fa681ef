;;; Compiling Scheme among the variables of a frame.
;;;
;;; The form is compiled in a module of its own, in which each variable is a macro.

(define-module (tercet repl scope)
  #:use-module (tercet private)
  #:use-module (ice-9 local-eval)
  #:export (frame-compiler))

(define (accessor variable)
  (case-lambda
    (()
     (let ((value (%local-ref variable variable)))
       (when (eq? value variable) (error "This frame has no value for" (%local-name variable)))
       value))
    ((value) (%local-set! variable value))))

(define (compile-among variables form)
  (let ((module (make-module)))
    (set-module-uses! module (cons (current-module) (module-uses (current-module))))
    (for-each (lambda (variable)
                (module-define! module (%local-name variable)
                                ((@@ (ice-9 local-eval) as-macro) (accessor variable))))
              variables)
    (%with-module module (lambda () (%compile form)))))

(define (mentions? datum name)
  (cond ((pair? datum) (or (mentions? (car datum) name) (mentions? (cdr datum) name)))
        ((vector? datum) (mentions? (vector->list datum) name))
        (else (eq? datum name))))

(define (declaration? datum)
  (and (pair? datum)
       (symbol? (car datum))
       (or (string-prefix? "define" (symbol->string (car datum)))
           (memq (car datum) '(export import library use-modules)))))

(define (frame-compiler variables)
  "Returns a procedure that makes a thunk of a form, in which VARIABLES are in scope. A definition
is still for the current module, and only that of a plain variable sees them."
  (define (used-in form)
    (let ((datum (syntax->datum form)))
      (filter (lambda (variable) (mentions? datum (%local-name variable))) variables)))
  (define (forget! name)
    (set! variables (lset-difference eq? variables (used-in name))))
  (lambda (form)
    (syntax-case form (define)
      ((define name value)
       (and (identifier? #'name)
            (pair? (used-in #'value))
            (not (mentions? (syntax->datum #'value) 'lambda)))
       (let ((thunk (compile-among (used-in #'value) #'value)))
         (forget! #'name)
         (lambda () (module-define! (current-module) (syntax->datum #'name) (thunk)))))
      ((define target . _)
       (begin
         (forget! (syntax-case #'target () ((name . _) #'name) (name #'name)))
         (%compile form)))
      (_ (if (or (null? (used-in form)) (declaration? (syntax->datum form)))
             (%compile form)
             (compile-among (used-in form) form))))))
