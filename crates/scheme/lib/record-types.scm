;;; Record types that are made at run time.

;; The vtable of every record type.
(define record-type-vtable (struct-vtable (%make-record-type 'any '())))

(define (%record-type-property type name)
  (assq-ref (record-type-properties type) name))

(define (record-type-extensible? type)
  "Returns whether TYPE may be a parent."
  (%record-type-property type 'extensible?))

(define (record-type-opaque? type)
  "Returns whether TYPE hides itself from R6RS's inspection."
  (%record-type-property type 'opaque?))

(define (record-type-uid type)
  "Returns the symbol that TYPE is registered under, or #f."
  (%record-type-property type 'uid))

(define (record-type-parents type)
  "Returns a vector of the ancestors of TYPE, the most distant first."
  (let next ((parent (record-type-parent type)) (nearer '()))
    (if parent (next (record-type-parent parent) (cons parent nearer)) (list->vector nearer))))

(define (record-type-has-parent? type ancestor)
  "Returns whether TYPE is ANCESTOR or extends it."
  (or (eq? type ancestor) (and (memq ancestor (vector->list (record-type-parents type))) #t)))

(define (record-type-mutable-fields type)
  "Returns an integer with a bit set for each field of TYPE that has a modifier."
  (or (%record-type-property type 'mutable-fields)
      (- (ash 1 (length (record-type-fields type))) 1)))

(define %record-types-by-uid (make-hash-table))

(define* (make-record-type name fields #:optional printer
                           #:key parent uid extensible? allow-duplicate-field-names?
                           (opaque? (and parent (record-type-opaque? parent))))
  "Returns a record type with the fields of PARENT and then FIELDS, each of which is a symbol,
(mutable symbol) or (immutable symbol). Calls with one UID all return one type."
  (define (field-name field)
    (cond ((symbol? field) field)
          ((and (list? field) (= (length field) 2) (memq (car field) '(mutable immutable)))
           (field-name (cadr field)))
          (else (error "Bad field specification:" field))))
  (define (add-bit field later)
    (+ (* 2 later) (if (and (pair? field) (eq? (car field) 'immutable)) 0 1)))
  (define (description type)
    (list (record-type-name type) (record-type-fields type) (record-type-properties type)))
  (when (and parent (not (record-type-extensible? parent)))
    (error "The parent type is final:" parent))
  (when (and parent (record-type-opaque? parent) (not opaque?))
    (error "A type with an opaque parent must be opaque:" name))
  (let* ((type (%make-record-type (if (string? name) (string->symbol name) name)
                                  (map field-name fields)
                                  parent))
         (names (record-type-fields type))
         (mutable (logior (if parent (record-type-mutable-fields parent) 0)
                          (ash (fold-right add-bit 0 fields) (- (length names) (length fields)))))
         (earlier (and uid (hashq-ref %record-types-by-uid uid))))
    (unless allow-duplicate-field-names?
      (pair-for-each (lambda (rest)
                       (when (memq (car rest) (cdr rest)) (error "Duplicate field:" (car rest))))
                     names))
    (struct-set! type vtable-index-printer printer)
    (%set-record-type-properties! type `((extensible? . ,(and extensible? #t))
                                         (opaque? . ,(and opaque? #t))
                                         (uid . ,uid)
                                         (mutable-fields . ,mutable)))
    (cond ((not uid) type)
          ((not earlier) (hashq-set! %record-types-by-uid uid type))
          ((and (equal? (description earlier) (description type))
                (eq? (record-type-parent earlier) parent)
                (not printer))
           earlier)
          (else (error "An incompatible record type has the uid" uid)))))

(define (record-constructor type)
  "Returns a procedure that makes a record of TYPE from the values of all its fields."
  (define count (length (record-type-fields type)))
  (define-syntax-rule (taking field ...)
    (lambda (field ...) (%make-struct type field ...)))
  (case count
    ((0) (taking))
    ((1) (taking a))
    ((2) (taking a b))
    ((3) (taking a b c))
    ((4) (taking a b c d))
    ((5) (taking a b c d e))
    ((6) (taking a b c d e f))
    (else (lambda fields
            (unless (= (length fields) count)
              (scm-error 'wrong-number-of-args #f
                         "Wrong number of arguments to make a ~A: expected ~A, got ~A"
                         (list (record-type-name type) count (length fields)) #f))
            (apply %make-struct type fields)))))

(define record-type-constructor record-constructor)

(define-syntax %record-of?
  (syntax-rules ()
    ((_ object type) (or (%instance? object type) (%instance-of? object type)))))

(define (record-predicate type)
  "Returns a predicate for the records of TYPE and of the types that extend it."
  (unless (record-type? type) (%wrong-type "record-predicate" "record type" type))
  (lambda (object) (%record-of? object type)))

(define (%field-index type field)
  (let ((names (record-type-fields type)))
    (cond ((and (exact-integer? field) (< -1 field (length names))) field)
          ((memq field names) => (lambda (rest) (- (length names) (length rest))))
          (else (error "No such field:" field type)))))

(define (record-accessor type field)
  "Returns a procedure that reads FIELD, a name or an index, from a record of TYPE."
  (let ((index (%field-index type field)))
    (lambda (record)
      (if (%record-of? record type)
          (struct-ref record index)
          (%not-a-record 'record-accessor type record)))))

(define (record-modifier type field)
  "Returns a procedure that sets FIELD, a name or an index, in a record of TYPE."
  (let ((index (%field-index type field)))
    (when (even? (ash (record-type-mutable-fields type) (- index)))
      (error "The field is immutable:" field type))
    (lambda (record value)
      (if (%record-of? record type)
          (struct-set! record index value)
          (%not-a-record 'record-modifier type record)))))
