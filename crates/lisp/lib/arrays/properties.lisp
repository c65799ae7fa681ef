;;;; What arrays are, and the questions that may be asked of them.
;;;;
;;;; A simple vector of objects, characters or octets is one of the VM's own vectors, here called
;;;; storage. Any other array is a record around some storage.

;; A displaced array has an OFFSET, and any array as its STORAGE. ROWS and COLUMNS are zero, except
;; in an array of rank 2 that is not displaced: so the bounds check also picks the fast path.
;; open-coding.lisp knows the order of the fields.
(%defrecord %array
  storage offset element-type rank dimensions rows columns size fill-pointer adjustable)

(defconstant array-rank-limit 129
  "One more than the greatest rank of an array.")

(defconstant array-dimension-limit 1099511627776
  "One more than the greatest dimension of an array.")

(defconstant array-total-size-limit 1099511627776
  "One more than the greatest number of elements in an array.")

(defun %storage-p (object)
  (or (simple-vector-p object) (simple-string-p object) (%%bytevector? object)))

(defun arrayp (object)
  "Returns whether OBJECT is an array."
  (or (%storage-p object) (%array-p object)))

(defun vectorp (object)
  "Returns whether OBJECT is an array of rank 1."
  (or (%storage-p object) (%vector-record-p object)))

(defun %vector-record-p (object)
  (and (%array-p object) (eq (%array-rank object) 1)))

(defun simple-vector-p (object)
  "Returns whether OBJECT is a simple vector that can hold any object."
  (simple-vector-p object))

(defun stringp (object)
  "Returns whether OBJECT is a vector of characters."
  (or (simple-string-p object)
      (and (%vector-record-p object)
           (let ((type (%array-element-type object)))
             (or (eq type 'character) (null type))))))

(defun bit-vector-p (object)
  "Returns whether OBJECT is a vector of bits."
  (and (%vector-record-p object) (eq (%array-element-type object) 'bit)))

(defun simple-bit-vector-p (object)
  "Returns whether OBJECT is a simple vector of bits."
  (and (bit-vector-p object) (%simple-array-p object)))

(defun %simple-array-p (object)
  (if (%array-p object) (not (%array-adjustable object)) (%storage-p object)))

(defun %record-array-p (array)
  "Returns whether ARRAY, which must be an array, is a record rather than bare storage."
  (cond ((%array-p array) t)
        ((%storage-p array) nil)
        (t (%type-error array 'array))))

(defun %vector-length (vector)
  "Does the work of LENGTH for the rarer kinds of vector."
  (cond ((%vector-record-p vector) (or (%array-fill-pointer vector) (%array-size vector)))
        ((%%bytevector? vector) (%%bytevector-length vector))
        (t (%type-error vector 'sequence))))

(defun %simple-string (string)
  "Returns a simple string of the active characters of STRING: itself, if it is simple."
  (cond ((simple-string-p string) string)
        ((stringp string)
         (multiple-value-bind (storage offset) (%underlying-storage string)
           (%%string-copy storage offset (+ offset (length string)))))
        (t (%type-error string 'string))))

(defun %underlying-storage (array)
  "Returns the storage that has the elements of ARRAY, and where they start in it."
  (labels ((follow (array offset)
             (if (%array-p array)
                 (follow (%array-storage array) (+ offset (or (%array-offset array) 0)))
                 (values array offset))))
    (follow array 0)))

(defun array-element-type (array)
  "Returns the type of the objects that ARRAY can hold."
  (cond ((%record-array-p array) (%array-element-type array))
        ((simple-vector-p array) t)
        ((simple-string-p array) 'character)
        (t '(unsigned-byte 8))))

(defun array-rank (array)
  "Returns the number of dimensions of ARRAY."
  (if (%record-array-p array) (%array-rank array) 1))

(defun array-dimensions (array)
  "Returns a list of the dimensions of ARRAY."
  (if (%record-array-p array) (copy-list (%array-dimensions array)) (list (length array))))

(defun array-dimension (array axis)
  "Returns dimension number AXIS of ARRAY."
  (%index-below axis (array-rank array))
  (if (%array-p array) (nth axis (%array-dimensions array)) (length array)))

(defun array-total-size (array)
  "Returns the number of elements in ARRAY, whatever its fill pointer."
  (if (%record-array-p array) (%array-size array) (length array)))

(defun adjustable-array-p (array)
  "Returns whether ADJUST-ARRAY changes ARRAY itself."
  (and (%record-array-p array) (%array-adjustable array)))

(defun array-has-fill-pointer-p (array)
  "Returns whether ARRAY has a fill pointer."
  (and (%record-array-p array) (%array-fill-pointer array) t))

(defun array-displacement (array)
  "Returns the array that ARRAY is displaced to and the offset, or else NIL and 0."
  (if (and (%record-array-p array) (%array-offset array))
      (values (%array-storage array) (%array-offset array))
      (values nil 0)))
