;;; Derived syntax.

;; Defines a macro that has one rule.
(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template)
     (define-syntax name (syntax-rules () ((_ . pattern) template))))
    ((_ (name . pattern) documentation template)
     (define-syntax name (syntax-rules () documentation ((_ . pattern) template))))))

;; Defines a name and exports it.
;;
;; The export waits until it is reached, since the value may use an import of the same name.
(define-syntax define-public
  (syntax-rules ()
    ((_ (name . parameters) body ...) (begin (export name) (define (name . parameters) body ...)))
    ((_ name value) (begin (define name value) (let () (export name))))))

(define-syntax define-private define)

;; Defines NAME, unless the current module already has.
(define-syntax define-once
  (syntax-rules ()
    ((_ name value)
     (define name (if (module-locally-bound? (current-module) 'name) name value)))))

;; Evaluates BODY with PARAMETERS bound to the values of PRODUCER.
(define-syntax receive
  (syntax-rules ()
    ((_ parameters producer body ...)
     (call-with-values (lambda () producer) (lambda parameters body ...)))))

;; (_ ((parameters producer) ...) body ...)
;; As let*, for expressions that have several values.
(define-syntax let*-values
  (lambda (form)
    (syntax-case form ()
      ((_ ((parameters producer) ...) body ...)
       (fold-right (lambda (binding inner) (cons #'receive (append binding (list inner))))
                   #'(let () body ...)
                   #'((parameters producer) ...))))))

;; (_ ((parameters producer) ...) body ...)
;; As let, for expressions that have several values.
;;
;; Each producer is put in a thunk first, outside the scope of all the new names.
(define-syntax let-values
  (lambda (form)
    (syntax-case form ()
      ((_ ((parameters producer)) body ...) #'(receive parameters producer body ...))
      ((_ ((parameters producer) ...) body ...)
       (with-syntax (((thunk ...) (generate-temporaries #'(producer ...))))
         #'(let ((thunk (lambda () producer)) ...)
             (let*-values ((parameters (thunk)) ...) body ...)))))))

;; (_ parameters producer)
;; Defines a name for each of the values of PRODUCER.
(define-syntax define-values
  (lambda (form)
    (define (define-all parameters names producer)
      (with-syntax ((parameters parameters)
                    ((name ...) names)
                    ((index ...) (iota (length names)))
                    (producer producer))
        #'(begin
            (define results (receive parameters producer (vector name ...)))
            (define name (vector-ref results index)) ...)))
    (syntax-case form ()
      ((_ (name ...) producer) (define-all #'(name ...) #'(name ...) #'producer))
      ((_ (name ... . rest) producer)
       (define-all #'(name ... . rest) #'(name ... rest) #'producer)))))

;; Evaluates BODY with the variables of each pattern bound to parts of a value.
(define-syntax with-syntax
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...)
     (syntax-case (list value ...) ()
       ((pattern ...) (let () body ...))))))

;; (_ template)
;; As syntax, with the values of the parts that unsyntax and unsyntax-splicing mark.
(define-syntax quasisyntax
  (lambda (form)
    ;; The with-syntax bindings for the unsyntax forms, latest first.
    (define bindings '())
    (define (hoist expression spliced?)
      (let* ((name (car (generate-temporaries '(#f))))
             (pattern (if spliced? (list name #'(... ...)) name)))
        (set! bindings (cons (list pattern expression) bindings))
        pattern))
    (define (walk template level)
      (syntax-case template (quasisyntax unsyntax unsyntax-splicing)
        ((unsyntax expression) (= level 0) (hoist #'expression #f))
        (((unsyntax-splicing expression) . rest)
         (= level 0)
         (let ((spliced (hoist #'expression #t)))
           (append spliced (walk #'rest level))))
        (((unsyntax expression ...) . rest)
         (and (= level 0) (not (= (length #'(expression ...)) 1)))
         (walk #'((unsyntax-splicing (list expression ...)) . rest) level))
        (((unsyntax-splicing expression ...) . rest)
         (= level 0)
         (walk #'((unsyntax-splicing (append expression ...)) . rest) level))
        ((unsyntax inner) (list #'unsyntax (walk #'inner (- level 1))))
        ((unsyntax-splicing inner) (list #'unsyntax-splicing (walk #'inner (- level 1))))
        ((quasisyntax inner) (list #'quasisyntax (walk #'inner (+ level 1))))
        ((first . rest)
         (let ((head (walk #'first level)))
           (cons head (walk #'rest level))))
        (#(item ...) (list->vector (walk #'(item ...) level)))
        (other #'other)))
    (syntax-case form ()
      ((_ template)
       (let ((plain (walk #'template 0)))
         (list #'with-syntax (reverse bindings) (list #'syntax plain)))))))

;; Makes a transformer that replaces a bare keyword with TEMPLATE.
(define-syntax identifier-syntax
  (syntax-rules (set!)
    ((_ template)
     (lambda (form)
       (syntax-case form ()
         ((_ . operands) #'(template . operands))
         (_ #'template))))
    ((_ (name template) ((set! target value) assignment))
     (make-variable-transformer
      (lambda (form)
        (syntax-case form (set!)
          ((set! target value) #'assignment)
          ((name . operands) #'(template . operands))
          (name #'template)))))))

;; Defines a macro without hygiene, as a procedure from operands to a form.
(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . parameters) body ...) (define-macro name (lambda parameters body ...)))
    ((_ name documentation transformer) (define-macro name transformer))
    ((_ name transformer)
     (define-syntax name
       (let ((procedure transformer))
         (lambda (form)
           (datum->syntax form (apply procedure (cdr (syntax->datum form))))))))))

;; As define-macro, with the parameters after the name.
(define-syntax defmacro
  (syntax-rules ()
    ((_ name parameters body ...) (define-macro (name . parameters) body ...))))

;; As defmacro, and exports the macro.
(define-syntax defmacro-public
  (syntax-rules ()
    ((_ name parameters body ...) (begin (export name) (defmacro name parameters body ...)))))

(define-syntax begin-deprecated begin)

;; (_ (srfi number ...) ...)
;; Imports SRFIs by their numbers.
(define-syntax require-extension
  (lambda (form)
    (syntax-case form (srfi)
      ((_ (srfi number ...) ...) #'(import (srfi number) ... ...)))))

(define-syntax λ lambda)

;; Defines a procedure, as define does.
(define-syntax define-inlinable
  (syntax-rules ()
    ((_ (name . parameters) body ...) (define (name . parameters) body ...))))

;; Gives the value of TEST, or raises an error if that is false.
(define-syntax assert
  (syntax-rules ()
    ((_ test irritant ...) (or test (error "Assertion failed:" 'test irritant ...)))))

;; (_ ((name value) ...) body ...)
;; As let*, but gives #f as soon as a value is false. A clause may also be just (test).
(define-syntax and-let*
  (lambda (form)
    (define (expand clause rest)
      (syntax-case clause ()
        ((name value) (identifier? #'name) #`(let ((name value)) (and name #,@rest)))
        ((test) #`(and test #,@rest))
        (name (identifier? #'name) #`(and name #,@rest))
        (_ (syntax-violation 'and-let* "Bad clause" form clause))))
    (syntax-case form ()
      ((_ (clause ...) body ...)
       #`(and #,@(fold-right (lambda (clause rest) (list (expand clause rest)))
                             (if (null? #'(body ...)) '() #'((let () body ...)))
                             #'(clause ...)))))))

;; (_ test body ...)
;; Repeats BODY while TEST is true. In it, (break) leaves and (continue) starts the next round.
;;
;; A prompt is set up only for an exit that the loop mentions.
(define-syntax while
  (lambda (form)
    (define (mentions? name tree)
      (or (eq? tree name)
          (and (pair? tree) (or (mentions? name (car tree)) (mentions? name (cdr tree))))))
    (syntax-case form ()
      ((keyword test body ...)
       (let ((round #'(and test (begin body ... #t))))
         (define (used name)
           (and (mentions? name (syntax->datum form)) (datum->syntax #'keyword name)))
         (let* ((continue (used 'continue))
                (break (used 'break))
                (round (if continue
                           #`(let/ec next (let ((#,continue (lambda () (next #t)))) #,round))
                           round))
                (loop #`(let again () (and #,round (again)))))
           (if break
               #`(let/ec leave
                   (let ((#,break (case-lambda (() (leave #t)) (results (apply leave results)))))
                     #,loop))
               loop)))))))

;; Turns the operands of cut or cute into a lambda. With BIND?, the fixed ones are evaluated first.
(define (%expand-cut form bind?)
  (define (marker? item name)
    (and (identifier? item) (eq? (syntax->datum item) name)))
  (syntax-case form ()
    ((_ item ...)
     (let next ((items #'(item ...)) (bindings '()) (parameters '()) (call '()))
       (define (finish rest call)
         #`(let #,(reverse bindings) (lambda #,(append-reverse parameters rest) #,call)))
       (let ((name (car (generate-temporaries '(#f)))))
         (cond ((null? items) (finish '() (reverse call)))
               ((and (marker? (car items) '<...>) (null? (cdr items)))
                (finish name #`(apply #,@(reverse call) #,name)))
               ((marker? (car items) '<>)
                (next (cdr items) bindings (cons name parameters) (cons name call)))
               (bind?
                (next (cdr items) (cons (list name (car items)) bindings) parameters
                      (cons name call)))
               (else (next (cdr items) bindings parameters (cons (car items) call)))))))))

;; (_ procedure operand ...)
;; Makes a procedure with a parameter for each operand that is <>, and the rest for <...>.
(define-syntax %cut (lambda (form) (%expand-cut form #f)))

;; (_ procedure operand ...)
;; As cut, but the other operands are evaluated just once, at the start.
(define-syntax %cute (lambda (form) (%expand-cut form #t)))

;;; Macros as objects

(define (macro-type object)
  "Returns macro, syntax-parameter or core for a macro, and #f for any other object."
  (and (macro? object) (%macro-type object)))

(define (macro-transformer macro)
  "Returns the procedure from syntax to syntax that MACRO calls, or #f for a special form."
  (let ((worker (%macro-worker macro)))
    (cond ((procedure? worker) worker)
          ((eq? (macro-type worker) 'core) #f)
          (else (lambda (form) (%apply-rules worker form))))))

(define macro-binding macro-transformer)

(define (make-syntax-transformer name type procedure)
  "Returns a macro whose transformer is PROCEDURE. TYPE must be macro."
  (unless (eq? type 'macro) (%wrong-type "make-syntax-transformer" "the symbol macro" type))
  (%make-macro procedure))
