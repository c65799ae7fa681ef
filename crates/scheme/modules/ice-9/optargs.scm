;;; Optional and keyword arguments, taken from a list.

(define-module (ice-9 optargs)
  #:re-export (define* lambda*)
  #:export (define*-public defmacro* defmacro*-public let-keywords let-keywords* let-optional
             let-optional*))

;; With PARALLEL?, each default sees none of the names: they are bound only around the body.
(define (bind specifications parallel? body make-lambda)
  (define (normalize specification)
    (syntax-case specification ()
      ((name default) specification)
      (name #'(name #f))))
  (with-syntax ((((name default) ...) (map normalize specifications)))
    (with-syntax (((own ...) (if parallel? (generate-temporaries #'(name ...)) #'(name ...))))
      (make-lambda #'(name ...) #'((own default) ...) #`(let ((name own) ...) #,@body)))))

(define (expand-optional form parallel?)
  (syntax-case form ()
    ((_ rest (specification ...) body ...)
     (identifier? #'rest)
     (bind #'(specification ...) parallel? #'(body ...)
           (lambda (names parameters body)
             #`(apply (lambda* (#:optional #,@parameters . rest) #,body) rest))))))

(define (expand-keywords form parallel?)
  (define (keyed name parameter)
    #`(#,@parameter #,(symbol->keyword (syntax->datum name))))
  (syntax-case form ()
    ((_ arguments allow-others? (specification ...) body ...)
     (bind #'(specification ...) parallel? #'(body ...)
           (lambda (names parameters body)
             #`(apply (lambda* (#:key #,@(map keyed names parameters)
                                      #,@(if (syntax->datum #'allow-others?)
                                             '(#:allow-other-keys)
                                             '())
                                      . rest)
                        #,body)
                      arguments))))))

;; (_ rest (binding ...) body ...)
;; Binds names to the items of the list REST, or to their defaults. With *, each sees those before.
(define-syntax let-optional (lambda (form) (expand-optional form #t)))
(define-syntax let-optional* (lambda (form) (expand-optional form #f)))
;; (_ rest allow-other-keys? (binding ...) body ...)
;; Binds names to the keyword arguments in REST, or to their defaults. With *, each sees those
;; before.
(define-syntax let-keywords (lambda (form) (expand-keywords form #t)))
(define-syntax let-keywords* (lambda (form) (expand-keywords form #f)))

;; As define*, and exports the name.
(define-syntax define*-public
  (syntax-rules ()
    ((_ (name . parameters) body ...) (define-public name (lambda* parameters body ...)))
    ((_ name value) (define-public name value))))

;; As defmacro, with the parameters of lambda*.
(define-syntax-rule (defmacro* name parameters body ...)
  (define-macro name (lambda* parameters body ...)))

;; As defmacro*, and exports the macro.
(define-syntax-rule (defmacro*-public name parameters body ...)
  (begin
    (export name)
    (defmacro* name parameters body ...)))
