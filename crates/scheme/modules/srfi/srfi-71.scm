;;; SRFI 71: let forms that bind several values.

(define-module (srfi srfi-71)
  #:export (uncons uncons-2 uncons-3 uncons-4 uncons-cons unlist unvector values->list
                   values->vector)
  #:replace ((values-let . let) (values-let* . let*) (values-letrec . letrec)))

;; A binding as (parameters producer).
(define (normalize binding)
  (syntax-case binding (values)
    (((values . parameters) producer) #'(parameters producer))
    ((name ... producer) #'((name ...) producer))))

;; (_ ((name ... value) ...) body ...)
;; As the usual let*, but a binding may have a name for each of several values.
(define-syntax values-let*
  (lambda (form)
    (syntax-case form ()
      ((_ (binding ...) body ...) #`(let*-values #,(map normalize #'(binding ...)) body ...)))))

;; (_ [label] ((name ... value) ...) body ...)
;; As the usual let, but a binding may have a name for each of several values.
(define-syntax values-let
  (lambda (form)
    (syntax-case form ()
      ((_ (binding ...) body ...) #`(let-values #,(map normalize #'(binding ...)) body ...))
      ((_ label (binding ...) body ...)
       (with-syntax (((((name ...) producer) ...) (map normalize #'(binding ...))))
         #'(let-values (((name ...) producer) ...)
             (let label ((name name) ... ...) body ...)))))))

;; (_ ((name ... value) ...) body ...)
;; As the usual letrec, but a binding may have a name for each of several values.
(define-syntax values-letrec
  (lambda (form)
    (syntax-case form ()
      ((_ (binding ...) body ...)
       (with-syntax ((((parameters producer) ...) (map normalize #'(binding ...))))
         #'(let ()
             (define-values parameters producer) ...
             (let () body ...)))))))

(define (split items count)
  (apply values (append (list-head items count) (list (list-tail items count)))))

(define (uncons pair)
  "Returns the car and the cdr of PAIR."
  (values (car pair) (cdr pair)))

(define (uncons-2 items)
  "Returns the first two of ITEMS, and the rest."
  (split items 2))

(define (uncons-3 items)
  "Returns the first three of ITEMS, and the rest."
  (split items 3))

(define (uncons-4 items)
  "Returns the first four of ITEMS, and the rest."
  (split items 4))

(define (uncons-cons alist)
  "Returns the first key of ALIST, its value, and the rest."
  (values (caar alist) (cdar alist) (cdr alist)))

(define (unlist items)
  "Returns the items of a list as values."
  (apply values items))

(define (unvector items)
  "Returns the items of a vector as values."
  (unlist (vector->list items)))

;; Gives a list of the values of PRODUCER.
(define-syntax-rule (values->list producer)
  (call-with-values (lambda () producer) list))

;; Gives a vector of the values of PRODUCER.
(define-syntax-rule (values->vector producer)
  (call-with-values (lambda () producer) vector))
