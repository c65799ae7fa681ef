;;; Evaluating an expression among the local variables of some place in a program.

(define-module (ice-9 local-eval)
  #:use-module ((tercet private)
                #:select (%locally-bound-identifiers %syntax-binding %syntax-module))
  #:export (local-compile local-eval the-environment))

;; Each capture is (name . accessor) for a variable or (name . macro), the outermost first.
(define-record-type environment
  (make-environment module captures)
  environment?
  (module environment-module)
  (captures environment-captures))

;; (_)
;; Gives the bindings that are in scope here, for local-eval.
(define-syntax the-environment
  (lambda (form)
    (define (capture name)
      (let ((binding (%syntax-binding name #f)))
        (case (car binding)
          ((lexical) #`(cons '#,name (case-lambda (() #,name) ((value) (set! #,name value)))))
          ((macro) #`(cons '#,name #,(cdr binding)))
          (else #f))))
    (syntax-case form ()
      ((keyword) #'(keyword keyword))
      ((_ place)
       #`(make-environment #,(%syntax-module #'place)
                           (list #,@(filter-map capture (%locally-bound-identifiers #'place))))))))

(define (as-macro capture)
  (if (macro? capture)
      capture
      (make-variable-transformer
       (lambda (form)
         (syntax-case form (set!)
           ((set! _ value) #`(#,capture value))
           ((_ . operands) #`((#,capture) . operands))
           (_ #`(#,capture)))))))

(define (local-eval expression environment)
  "Evaluates EXPRESSION in ENVIRONMENT, which is a module or what the-environment gave."
  (if (module? environment)
      (eval expression environment)
      (eval (fold-right (lambda (capture body)
                          #`(let-syntax ((#,(car capture) #,(as-macro (cdr capture)))) #,body))
                        #`(let () #,expression)
                        (environment-captures environment))
            (environment-module environment))))

(define* (local-compile expression environment #:key opts)
  "As local-eval."
  (local-eval expression environment))
