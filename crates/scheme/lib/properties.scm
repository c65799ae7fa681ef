;;; Properties that any object can be given.

(define (make-object-property)
  "Returns a procedure with a setter, which maps objects to values without keeping them alive."
  (let ((table (make-weak-key-hash-table)))
    (make-procedure-with-setter (lambda (object) (hashq-ref table object))
                                (lambda (object value) (hashq-set! table object value)))))

(define %object-properties (make-weak-key-hash-table))

(define (object-properties object)
  "Returns the association list of the properties of OBJECT."
  (hashq-ref %object-properties object '()))

(define (set-object-properties! object properties)
  "Gives OBJECT the association list PROPERTIES."
  (hashq-set! %object-properties object properties))

(define (object-property object key)
  "Returns the property KEY of OBJECT, or #f."
  (assq-ref (object-properties object) key))

(define (set-object-property! object key value)
  "Sets the property KEY of OBJECT, and returns VALUE."
  (set-object-properties! object (assq-set! (object-properties object) key value))
  value)

(define %source-properties (make-weak-key-hash-table))

(define (supports-source-properties? object)
  "Returns whether OBJECT can be given source properties."
  (not (or (symbol? object) (keyword? object) (char? object) (boolean? object) (null? object)
           (and (exact-integer? object) (<= most-negative-fixnum object most-positive-fixnum)))))

(define (source-properties object)
  "Returns the place of a syntax object, or the source properties that OBJECT has been given."
  (or (and (%syntax? object) (syntax-source object)) (hashq-ref %source-properties object '())))

(define (set-source-properties! object properties)
  "Gives OBJECT the association list of source PROPERTIES."
  (hashq-set! %source-properties object properties))

(define (source-property object key)
  "Returns the source property KEY of OBJECT, or #f."
  (assq-ref (source-properties object) key))

(define (set-source-property! object key value)
  "Sets the source property KEY of OBJECT."
  (set-source-properties! object (assq-set! (source-properties object) key value)))

(define (cons-source original first rest)
  "Returns a pair of FIRST and REST that has the source properties of ORIGINAL."
  (let ((pair (cons first rest))
        (properties (source-properties original)))
    (when (pair? properties) (set-source-properties! pair properties))
    pair))
