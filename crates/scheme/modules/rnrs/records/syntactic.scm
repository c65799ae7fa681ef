;;; R6RS: define-record-type. The name of a type is a variable that holds its descriptor.

(define-module (rnrs records syntactic)
  #:version (6)
  #:use-module (rnrs records procedural)
  #:export (record-constructor-descriptor)
  #:replace (define-record-type record-type-descriptor))

(define constructor-descriptors (make-weak-key-hash-table))

(define (descriptor-for type)
  (or (hashq-ref constructor-descriptors type) (make-record-constructor-descriptor type #f #f)))

(define (constructor-for type parent protocol)
  (record-constructor (hashq-set! constructor-descriptors type
                                  (make-record-constructor-descriptor type parent protocol))))

;; Gives the descriptor of the record type NAME.
(define-syntax-rule (record-type-descriptor name) name)

;; Gives the descriptor of the constructor of the record type NAME.
(define-syntax-rule (record-constructor-descriptor name) (descriptor-for name))

;; (_ name clause ...)
;; Defines a type of record. The clauses are fields, parent, protocol, sealed and the like.
(define-syntax define-record-type
  (lambda (form)
    (define (join context . parts)
      (define (text part) (if (string? part) part (symbol->string (syntax->datum part))))
      (datum->syntax context (string->symbol (string-concatenate (map text parts)))))
    ;; Gives (declaration accessor mutator ...).
    (define (parse-field type field)
      (define (accessor name) (join type type "-" name))
      (syntax-case field (mutable immutable)
        ((immutable name read) #'((immutable name) read))
        ((mutable name read write) #'((mutable name) read write))
        ((immutable name) #`((immutable name) #,(accessor #'name)))
        ((mutable name)
         #`((mutable name) #,(accessor #'name) #,(join type type "-" #'name "-set!")))
        (name (identifier? #'name) #`((immutable name) #,(accessor #'name)))
        (_ (syntax-violation #f "Bad field specification" form field))))
    (define (parse-clause clause)
      (syntax-case clause (fields parent protocol sealed opaque nongenerative parent-rtd)
        ((fields field ...) (cons 'fields #'(field ...)))
        ((parent name) (list 'parent #'name #'(descriptor-for name)))
        ((parent-rtd type descriptor) (list 'parent #'type #'descriptor))
        ((protocol expression) (list 'protocol #'expression))
        ((sealed flag) (list 'sealed #'flag))
        ((opaque flag) (list 'opaque #'flag))
        ((nongenerative) (list 'uid (datum->syntax form (gensym "record-type-"))))
        ((nongenerative uid) (list 'uid #'uid))
        (_ (syntax-violation #f "source expression failed to match any pattern" clause))))
    (define (field-definitions type field index)
      (syntax-case field ()
        ((_ read write ...)
         #`(begin (define read (record-accessor #,type #,index))
                  (define write (record-mutator #,type #,index)) ...))))
    (syntax-case form ()
      ((keyword name clause ...)
       (identifier? #'name)
       #`(keyword (name #,(join #'name "make-" #'name) #,(join #'name #'name "?")) clause ...))
      ((_ (name make test) clause ...)
       (let* ((clauses (map parse-clause #'(clause ...)))
              (option (lambda (key) (or (assq-ref clauses key) '(#f #f))))
              (fields (map (lambda (field) (parse-field #'name field))
                           (or (assq-ref clauses 'fields) '()))))
         (unless (equal? (map car clauses) (delete-duplicates (map car clauses)))
           (syntax-violation #f "A clause is given twice" form))
         (with-syntax ((((declaration . _) ...) fields))
           #`(begin
               (define name
                 (make-record-type-descriptor 'name #,(car (option 'parent)) '#,(car (option 'uid))
                                              #,(car (option 'sealed)) #,(car (option 'opaque))
                                              '#(declaration ...)))
               (define make
                 (constructor-for name #,(cadr (option 'parent)) #,(car (option 'protocol))))
               (define test (record-predicate name))
               #,@(map (lambda (field index) (field-definitions #'name field index))
                       fields (iota (length fields))))))))))
