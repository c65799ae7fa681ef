;;; Record types.

(define (%not-a-record who type object)
  (%wrong-type who (record-type-name type) object))

;; Each procedure closes over the type, so it keeps working if the type's name is defined again.
(define-syntax %define-with-type
  (syntax-rules ()
    ((_ type own (name . parameters) body)
     (define name
       (let* ((own type) (name (lambda parameters body)))
         name)))))

(define-syntax %define-field
  (syntax-rules ()
    ((_ type index) (begin))
    ((_ type index getter)
     (%define-with-type type own (getter record)
                        (if (%instance? record own)
                            (struct-ref record index)
                            (%not-a-record 'getter own record))))
    ((_ type index getter setter)
     (begin
       (%define-field type index getter)
       (%define-with-type type own (setter record value)
                          (if (%instance? record own)
                              (struct-set! record index value)
                              (%not-a-record 'setter own record)))))))

(define-syntax define-record-type
  (lambda (form)
    (define (check-name name)
      (unless (identifier? name) (syntax-violation #f "Expected a name" form name)))
    (define (among? name names)
      (member name names bound-identifier=?))
    (define (check-names names allowed)
      (unless (null? names)
        (check-name (car names))
        (check-names (cdr names) allowed)
        (when (among? (car names) (cdr names))
          (syntax-violation #f "This field is named twice" form (car names)))
        (when (and allowed (not (among? (car names) allowed)))
          (syntax-violation #f "The record type has no such field" form (car names)))))
    (define (constructor specification fields)
      (syntax-case specification ()
        (#f #'(begin))
        ((name argument ...)
         (let ((arguments #'(argument ...)))
           (check-names arguments fields)
           (with-syntax (((value ...) (map (lambda (field) (and (among? field arguments) field))
                                           fields)))
             #'(%define-with-type type own (name argument ...)
                                  (%make-struct own value ...)))))
        (name (begin (check-name #'name) (constructor (cons #'name fields) fields)))))
    (define (predicate specification)
      (syntax-case specification ()
        (#f #'(begin))
        (name #'(%define-with-type type own (name object) (%instance? object own)))))
    (define (as-list field)
      (if (identifier? field) (list field) field))
    (syntax-case form ()
      ((_ name make test specification ...)
       (with-syntax ((((field procedure ...) ...) (map as-list #'(specification ...))))
         (check-name #'name)
         (check-names #'(field ...) #f)
         (with-syntax (((index ...) (iota (length #'(field ...))))
                       (define-constructor (constructor #'make #'(field ...)))
                       (define-predicate (predicate #'test)))
           #'(begin
               (define type (%make-record-type 'name '(field ...)))
               (%define-type-name name type make)
               define-constructor
               define-predicate
               (%define-field type index procedure ...) ...)))))))

;; A constructor with the type's own name takes that name.
(define-syntax %define-type-name
  (lambda (form)
    (syntax-case form ()
      ((_ name type (make . _))
       (and (identifier? #'make) (bound-identifier=? #'name #'make))
       #'(begin))
      ((_ name type _) #'(define name type)))))

(define* (make-record-type name fields #:key parent)
  "Returns a new record type with the list of symbols FIELDS, after those of any PARENT."
  (let ((name (if (string? name) (string->symbol name) name)))
    (if parent (%make-record-type name fields parent) (%make-record-type name fields))))
