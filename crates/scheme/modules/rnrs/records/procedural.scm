;;; R6RS: record types that are made at run time.

(define-module (rnrs records procedural)
  #:version (6)
  #:use-module ((rnrs base) #:select (assertion-violation))
  #:use-module ((rnrs records inspection) #:select (record-field-mutable? record-type-field-names))
  #:use-module ((guile) #:select (record-accessor record-constructor) #:prefix core:)
  #:export (make-record-constructor-descriptor make-record-type-descriptor record-mutator)
  #:replace (record-accessor record-constructor)
  #:re-export (record-predicate (record-type? . record-type-descriptor?)))

(define (make-record-type-descriptor name parent uid sealed? opaque? fields)
  "Returns a record type that adds the vector FIELDS, each (mutable name) or (immutable name)."
  (catch 'misc-error
    (lambda ()
      (make-record-type name (vector->list fields) #:parent parent #:uid uid
                        #:extensible? (not sealed?) #:allow-duplicate-field-names? #t
                        #:opaque? (or opaque? (and parent (record-type-opaque? parent)))))
    (lambda (key who template irritants . _)
      (assertion-violation 'make-record-type-descriptor (apply format #f template irritants)))))

(define-record-type record-constructor-descriptor (describe type parent protocol) descriptor?
  (type descriptor-type)
  (parent descriptor-parent)
  (protocol descriptor-protocol))

(define (make-record-constructor-descriptor type parent protocol)
  "Says how to make records of TYPE: by PROTOCOL, on top of the descriptor PARENT."
  (let ((super (record-type-parent type)))
    (when (and parent (not (eq? (descriptor-type parent) super)))
      (assertion-violation 'make-record-constructor-descriptor
                           "Not the parent's descriptor" parent))
    (describe type (or parent (and super (make-record-constructor-descriptor super #f #f)))
              protocol)))

(define (own-count type)
  (vector-length (record-type-field-names type)))

;; LATER is the fields of the types below this one, which MAKE takes after this one's.
(define (constructor descriptor make later)
  (let ((parent (descriptor-parent descriptor))
        (protocol (descriptor-protocol descriptor))
        (count (own-count (descriptor-type descriptor))))
    (define (taking-own-fields finish)
      (lambda own
        (unless (= (length own) count)
          (assertion-violation (record-type-name (descriptor-type descriptor))
                               "Wrong number of fields" own))
        (finish (append own later))))
    (define (extend . arguments)
      (taking-own-fields (lambda (fields) (apply (constructor parent make fields) arguments))))
    (cond ((not parent)
           ((or protocol identity)
            (if (null? later) make (taking-own-fields (lambda (fields) (apply make fields))))))
          (protocol (protocol extend))
          (else (lambda all
                  (receive (inherited own) (split-at all (max 0 (- (length all) count)))
                    (apply (apply extend inherited) own)))))))

(define (has-protocol? descriptor)
  (and descriptor
       (or (descriptor-protocol descriptor) (has-protocol? (descriptor-parent descriptor)))))

(define (record-constructor descriptor)
  "Returns the procedure that makes records as DESCRIPTOR says."
  (let ((make (core:record-constructor (descriptor-type descriptor))))
    (if (has-protocol? descriptor) (constructor descriptor make '()) make)))

(define (absolute-index who type index)
  (unless (< -1 index (own-count type)) (assertion-violation who "No such field" index))
  (+ index (- (length (record-type-fields type)) (own-count type))))

(define (record-accessor type index)
  "Returns a procedure that reads the field at INDEX among those that TYPE adds."
  (core:record-accessor type (absolute-index 'record-accessor type index)))

(define (record-mutator type index)
  "Returns a procedure that sets the field at INDEX among those that TYPE adds."
  (let ((absolute (absolute-index 'record-mutator type index)))
    (unless (record-field-mutable? type index)
      (assertion-violation 'record-mutator "The field is immutable" index))
    (record-modifier type absolute)))
