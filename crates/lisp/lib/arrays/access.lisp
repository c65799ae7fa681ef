;;;; Reading and writing the elements of arrays.
;;;;
;;;; The last bounds check is left to the storage. open-coding.lisp sends each call of AREF to the
;;;; function here for its number of subscripts.

(defun svref (vector index)
  "Returns element INDEX of the simple VECTOR."
  (svref vector index))

(defun (setf svref) (value vector index)
  (%%vector-set! vector index value)
  value)

(defun %displaced-index (array index)
  (+ (%subscript array index (%array-size array)) (%array-offset array)))

(defun row-major-aref (array index)
  "Returns element INDEX of ARRAY, counting through all its dimensions."
  (cond ((simple-vector-p array) (svref array index))
        ((simple-string-p array) (schar array index))
        ((%array-p array) (%record-ref array index))
        (t (%octet-ref array index))))

(defun %record-ref (array index)
  (if (%array-offset array)
      (row-major-aref (%array-storage array) (%displaced-index array index))
      (%storage-ref (%array-storage array) index)))

(defun %octet-ref (array index)
  (if (%%bytevector? array) (%%bytevector-u8-ref array index) (%type-error array 'array)))

(defun %row-major-set (array index value)
  (cond ((simple-vector-p array) (%%vector-set! array index value))
        ((simple-string-p array) (%%string-set! array index value))
        ((%array-p array) (%record-set array index value))
        (t (%octet-set array index value)))
  value)

(defun %record-set (array index value)
  (if (%array-offset array)
      (%row-major-set (%array-storage array) (%displaced-index array index) value)
      (%storage-set (%array-storage array) index (%element value (%array-element-type array)))))

(defun %octet-set (array index value)
  (cond ((not (%%bytevector? array)) (%type-error array 'array))
        ((and (%fixnump value) (<= 0 value) (< value 256)) (%storage-set array index value))
        (t (%type-error value '(unsigned-byte 8)))))

(defun (setf row-major-aref) (value array index)
  (%row-major-set array index value))

;;; Subscripts

(defun %subscript (array index limit &optional axis)
  "Returns INDEX, which must be a natural number below LIMIT."
  (if (and (%fixnump index) (<= 0 index) (< index limit))
      index
      (error (%bad-index array index limit axis))))

(defun %dimensions-for (array subscripts)
  "Returns the dimensions of ARRAY, which must be as many as SUBSCRIPTS."
  (let ((count (%list-length subscripts)))
    (cond ((and (%array-p array) (eq count (%array-rank array))) (%array-dimensions array))
          ((eq count (array-rank array)) (array-dimensions array))
          (t (error "Wrong number of subscripts, ~D, for array of rank ~D."
                    count (array-rank array))))))

(defun %row-major-index (array subscripts)
  (labels ((fold (index axis subscripts dimensions)
             (if subscripts
                 (fold (+ (* index (car dimensions))
                          (%subscript array (car subscripts) (car dimensions) axis))
                       (+ axis 1)
                       (cdr subscripts)
                       (cdr dimensions))
                 index)))
    (fold 0 0 subscripts (%dimensions-for array subscripts))))

(defun array-row-major-index (array &rest subscripts)
  "Returns the index that ROW-MAJOR-AREF takes for the element of ARRAY at SUBSCRIPTS."
  (%row-major-index array subscripts))

(defun array-in-bounds-p (array &rest subscripts)
  "Returns whether ARRAY has an element at SUBSCRIPTS."
  (every (lambda (subscript dimension) (< -1 (%integer subscript) dimension))
         subscripts
         (%dimensions-for array subscripts)))

(defun aref (array &rest subscripts)
  "Returns the element of ARRAY at SUBSCRIPTS."
  (row-major-aref array (%row-major-index array subscripts)))

(defun (setf aref) (value array &rest subscripts)
  (%row-major-set array (%row-major-index array subscripts) value))

;;; One subscript or two

(defun %vector-ref (array index)
  (cond ((simple-vector-p array) (svref array index))
        ((simple-string-p array) (schar array index))
        ((%vector-record-p array) (%record-ref array index))
        (t (%octet-ref array (%vector-index array index)))))

(defun %vector-set (value array index)
  (cond ((simple-vector-p array) (%%vector-set! array index value))
        ((simple-string-p array) (%%string-set! array index value))
        ((%vector-record-p array) (%record-set array index value))
        (t (%octet-set array (%vector-index array index) value)))
  value)

(defun %vector-index (array index)
  (if (%%bytevector? array) index (%row-major-index array (list index))))

(defun %in-matrix-p (array row column)
  (and (%array-p array) (%fixnump row) (%fixnump column)
       (<= 0 row) (< row (%array-rows array))
       (<= 0 column) (< column (%array-columns array))))

(defun %matrix-ref (array row column)
  (if (%in-matrix-p array row column)
      (%storage-ref (%array-storage array) (+ (* row (%array-columns array)) column))
      (row-major-aref array (%row-major-index array (list row column)))))

(defun %matrix-set (value array row column)
  (if (%in-matrix-p array row column)
      (%storage-set (%array-storage array)
                    (+ (* row (%array-columns array)) column)
                    (%element value (%array-element-type array)))
      (%row-major-set array (%row-major-index array (list row column)) value)))

;;; Many elements at once

(defun %fill-elements (array value start end)
  (multiple-value-bind (storage offset) (%underlying-storage array)
    (%fill-storage storage (%element value (array-element-type array))
                   (+ offset start) (+ offset end))
    array))

(defun %copy-elements (target at source start count)
  "Copies COUNT elements of the array SOURCE from START into TARGET, and returns that."
  (if (equal (array-element-type target) (array-element-type source))
      (multiple-value-bind (to to-offset) (%underlying-storage target)
        (multiple-value-bind (from from-offset) (%underlying-storage source)
          (%copy-storage to (+ to-offset at)
                         from (+ from-offset start) (+ from-offset start count))))
      (dotimes (index count)
        (%row-major-set target (+ at index) (row-major-aref source (+ start index)))))
  target)
