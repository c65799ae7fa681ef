;;; define-record-type.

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

;; (_ type (constructor field ...) predicate (field accessor [modifier]) ...)
;; Defines a type of record, and the procedures that make, test, read and change one.
(define-syntax define-record-type
  (lambda (form)
    (define (check-name name)
      (unless (identifier? name) (syntax-violation #f "Expected a name" form name)))
    (define (namesakes name table)
      (hashq-ref table (syntax->datum name) '()))
    (define (among? name table)
      (member name (namesakes name table) bound-identifier=?))
    ;; Checks NAMES, and returns a table of them for among?.
    (define (check-names names allowed)
      (let ((table (make-hash-table)))
        (for-each (lambda (name)
                    (check-name name)
                    (when (among? name table)
                      (syntax-violation #f "This field is named twice" form name))
                    (when (and allowed (not (among? name allowed)))
                      (syntax-violation #f "The record type has no such field" form name))
                    (hashq-set! table (syntax->datum name) (cons name (namesakes name table))))
                  names)
        table))
    (define (constructor specification fields)
      (syntax-case specification ()
        (#f #'(begin))
        ((name argument ...)
         (let ((arguments (check-names #'(argument ...) (check-names fields #f))))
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
      (syntax-case field ()
        ((part ...) (<= 1 (length #'(part ...)) 3) field)
        (name (identifier? #'name) (list field))
        (_ (syntax-violation #f "Expected (field [accessor [modifier]])" form field))))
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
