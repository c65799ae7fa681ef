;;; The procedures on arrays that take procedures, and others that are built on the primitives.

(define (list->array shape elements)
  "Returns an array of the ELEMENTS in nested lists. SHAPE is its rank, or a list of least indices."
  (list->typed-array #t shape elements))

(define (%array-copy array)
  "Returns a new array with the type, the shape and the elements of ARRAY."
  (let ((copy (apply make-typed-array (array-type array) *unspecified* (array-shape array))))
    (array-copy! array copy)
    copy))

;; An array that takes no room, for stepping through the indices of a shape.
(define (%array-frame bounds)
  (%share-array #(#f) 0 bounds (map (const 0) bounds)))

(define (make-shared-array array old-indices . bounds)
  "Returns an array with BOUNDS that shares the elements of ARRAY.
OLD-INDICES is a linear function from its indices to a list of those in ARRAY."
  (define (position indices)
    (apply %array-position array (apply old-indices indices)))
  (let* ((frame (%array-frame bounds))
         (shape (array-shape frame))
         (corner (map car shape))
         (empty? (= (%array-count frame) 0))
         (offset (if empty? 0 (position corner))))
    (define (increment dimension bounds)
      (if (or empty? (apply = bounds))
          1
          (let ((neighbour (list-copy corner)))
            (list-set! neighbour dimension (+ (car bounds) 1))
            (- (position neighbour) offset))))
    (%share-array array offset shape (map increment (iota (length shape)) shape))))

(define (array-cell-ref array . indices)
  "Returns the element of ARRAY at INDICES, or with fewer of them the array of those that match."
  (apply (if (= (length indices) (array-rank array)) array-ref array-slice) array indices))

(define (array-cell-set! array cell . indices)
  "Replaces what array-cell-ref would return with CELL, and returns ARRAY."
  (if (= (length indices) (array-rank array))
      (apply array-set! array cell indices)
      (array-copy! cell (apply array-slice array indices)))
  array)

;;; Iteration, in row-major order

(define-syntax-rule (%for-each-element (n array) body)
  (do ((count (%array-count array))
       (n 0 (+ n 1)))
      ((= n count))
    body))

(define-syntax-rule (%for-each-call (n model call) expression body)
  (%for-each-element (n model) (let ((call (lambda () expression))) body)))

;; Evaluates BODY for each element number N of MODEL. There, (CALL) calls PROCEDURE on the elements
;; of the ARRAYS at the same indices.
(define-syntax-rule (%for-each-tuple (n model call) procedure arrays body)
  (let ((parts (map (lambda (array) (%restrict-array array model)) arrays)))
    (case (length parts)
      ((1) (%for-each-call (n model call) (procedure (%array-nth (car parts) n)) body))
      ((2) (%for-each-call (n model call)
                           (procedure (%array-nth (car parts) n) (%array-nth (cadr parts) n))
                           body))
      (else (%for-each-call (n model call)
                            (apply procedure (map (lambda (part) (%array-nth part n)) parts))
                            body)))))

(define (array-for-each procedure array . more)
  "Calls PROCEDURE on each element of ARRAY, and those of the other arrays at the same indices."
  (%for-each-tuple (n array call) procedure (cons array more) (call)))

(define (array-map! target procedure . sources)
  "Sets each element of TARGET to the result of PROCEDURE on those of SOURCES at the same indices."
  (%for-each-tuple (n target call) procedure sources (%array-set-nth! target (call) n)))

(define array-map-in-order! array-map!)

(define (array-index-map! array procedure)
  "Sets each element of ARRAY to the result of PROCEDURE on its indices."
  (%for-each-element (n array)
    (%array-set-nth! array (apply procedure (%array-indices array n)) n)))

(define (array-slice-for-each rank procedure . arrays)
  "Calls PROCEDURE on the slices of the ARRAYS at each index into their first RANK dimensions."
  (define (frame-shape array)
    (if (<= 0 rank (array-rank array))
        (list-head (array-shape array) rank)
        (scm-error 'misc-error "array-slice-for-each" "Bad frame rank ~S for ~S"
                   (list rank array) #f)))
  (let* ((shapes (map frame-shape arrays))
         (frame (%array-frame (if (null? shapes) '() (car shapes)))))
    (unless (apply equal? shapes)
      (scm-error 'misc-error "array-slice-for-each" "mismatched frames: ~S" (list shapes) #f))
    (%for-each-element (n frame)
      (let ((indices (%array-indices frame n)))
        (apply procedure (map (lambda (array) (apply array-slice array indices)) arrays))))))

(define array-slice-for-each-in-order array-slice-for-each)

;;; Older procedures on bitvectors. A SELECTION is a bitvector, or a u32vector of indices.

(define (bitvector-fill! bits bit)
  "Sets every bit of BITS if BIT is true, and otherwise clears them."
  (if bit (bitvector-set-all-bits! bits) (bitvector-clear-all-bits! bits)))

(define (bit-count bit bits)
  "Returns how many of BITS match BIT."
  (if bit (bitvector-count bits) (- (bitvector-length bits) (bitvector-count bits))))

(define (bit-position bit bits start)
  "Returns the first index from START on at which BITS matches BIT, or #f."
  (bitvector-position bits bit start))

(define (bit-set*! bits selection bit)
  "Stores BIT in each of BITS that SELECTION chooses."
  (cond ((not (bitvector? selection))
         (array-for-each (lambda (index) (bitvector-set! bits index bit)) selection))
        (bit (bitvector-set-bits! bits selection))
        (else (bitvector-clear-bits! bits selection))))

(define (bit-count* bits selection bit)
  "Returns how many of the BITS that SELECTION chooses match BIT."
  (cond ((not (bitvector? selection))
         (count (lambda (index) (eq? (bitvector-bit-clear? bits index) (not bit)))
                (array->list selection)))
        (bit (bitvector-count-bits bits selection))
        (else (- (bitvector-count selection) (bitvector-count-bits bits selection)))))
