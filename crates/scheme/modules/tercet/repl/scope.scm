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
                (let ((name (%local-name variable))
                      (transformer ((@@ (ice-9 local-eval) as-macro) (accessor variable))))
                  (module-define! module name (make-syntax-transformer name 'macro transformer))))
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
  (define (compile form)
    (let* ((datum (syntax->datum form))
           (used (filter (lambda (variable) (mentions? datum (%local-name variable))) variables)))
      (if (or (null? used) (declaration? datum)) (%compile form) (compile-among used form))))
  (define (forget! name)
    (set! variables (remove (lambda (variable) (eq? (%local-name variable) name)) variables)))
  (lambda (form)
    (syntax-case form (define)
      ((define (name . _) . _)
       (begin (forget! (syntax->datum #'name)) (%compile form)))
      ((define name value)
       (and (identifier? #'name)
            (not (mentions? (syntax->datum #'value) 'lambda))
            (any (lambda (variable) (mentions? (syntax->datum form) (%local-name variable)))
                 variables))
       (let ((thunk (compile #'value)) (name (syntax->datum #'name)))
         (lambda ()
           (module-define! (current-module) name (thunk))
           (forget! name))))
      (_ (compile form)))))
