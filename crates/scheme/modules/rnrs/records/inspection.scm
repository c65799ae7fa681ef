;;; R6RS: looking into records and their types.

(define-module (rnrs records inspection)
  #:version (6)
  #:use-module ((rnrs base) #:select (assertion-violation))
  #:export (record-field-mutable? record-rtd record-type-field-names record-type-generative?
            record-type-sealed?)
  #:replace (record?)
  #:re-export (record-type-name record-type-opaque? record-type-parent record-type-uid))

(define (record? object)
  "Returns whether OBJECT is a record whose type is not opaque."
  (and ((@ (guile) record?) object) (not (record-type-opaque? (struct-vtable object)))))

(define (record-rtd record)
  "Returns the type of RECORD."
  (unless (record? record) (assertion-violation 'record-rtd "Not a record" record))
  (struct-vtable record))

(define (record-type-generative? type)
  "Returns whether TYPE has no uid."
  (not (record-type-uid type)))

(define (record-type-sealed? type)
  "Returns whether TYPE cannot be extended."
  (not (record-type-extensible? type)))

(define (inherited-count type)
  (length (if (record-type-parent type) (record-type-fields (record-type-parent type)) '())))

(define (record-type-field-names type)
  "Returns a vector of the fields that TYPE adds to its parent's."
  (list->vector (list-tail (record-type-fields type) (inherited-count type))))

(define (record-field-mutable? type index)
  "Returns whether the field at INDEX, among those that TYPE adds, can be changed."
  (logbit? (+ (inherited-count type) index) (record-type-mutable-fields type)))
