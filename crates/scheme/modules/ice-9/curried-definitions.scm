;;; Definitions such as (define ((adder n) m) ...), of procedures that return procedures.

(define-module (ice-9 curried-definitions)
  #:replace ((curried-define . define) (curried-define* . define*)
             (curried-define-public . define-public) define*-public))

;; A documentation string goes to the outermost procedure.
(define (uncurry form make-lambda finish)
  (syntax-case form ()
    ((keyword ((name . outer) . inner) text first body ...)
     (string? (syntax->datum #'text))
     #`(keyword (name . outer) text (#,make-lambda inner first body ...)))
    ((keyword ((name . outer) . inner) body ...)
     #`(keyword (name . outer) (#,make-lambda inner body ...)))
    ((_ (name . parameters) body ...) (finish #'name #`(#,make-lambda parameters body ...)))
    ((_ name value ...) (apply finish #'name #'(value ...)))))

(define (private name . value)
  #`(define #,name #,@value))

(define (public name . value)
  #`(define-public #,name #,@value))

;; (_ ((name parameter ...) parameter ...) body ...)
;; As the usual form of this name, but a nested header defines a procedure that returns one.
(define-syntax curried-define (lambda (form) (uncurry form #'lambda private)))
(define-syntax curried-define* (lambda (form) (uncurry form #'lambda* private)))
(define-syntax curried-define-public (lambda (form) (uncurry form #'lambda public)))
(define-syntax define*-public (lambda (form) (uncurry form #'lambda* public)))
