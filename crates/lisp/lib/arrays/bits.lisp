;;;; Arrays of bits.

(defun %bit-array (object)
  "Returns OBJECT, which must be an array of bits."
  (if (and (%array-p object) (eq (%array-element-type object) 'bit))
      object
      (%type-error object '(array bit))))

(defun bit (array &rest subscripts)
  "Returns the bit of ARRAY at SUBSCRIPTS."
  (apply #'aref (%bit-array array) subscripts))

(defun sbit (array &rest subscripts)
  "Returns the bit of the simple ARRAY at SUBSCRIPTS."
  (apply #'bit array subscripts))

(defun (setf bit) (bit array &rest subscripts)
  (apply #'(setf aref) bit (%bit-array array) subscripts))

(defun (setf sbit) (bit array &rest subscripts)
  (apply #'(setf bit) bit array subscripts))

(defun %combine-bits (operation array1 array2 result)
  "Applies OPERATION to the bits of two arrays. RESULT is an array, T for ARRAY1, or NIL."
  (let* ((dimensions (array-dimensions (%bit-array array1)))
         (result (cond ((eq result t) array1)
                       (result)
                       (t (make-array dimensions :element-type 'bit)))))
    (dolist (array (list array2 result))
      (unless (equal dimensions (array-dimensions (%bit-array array)))
        (error "The arrays of bits differ in their dimensions.")))
    (dotimes (index (%array-size result) result)
      (let ((bits (funcall operation (%record-ref array1 index) (%record-ref array2 index))))
        (%record-set result index (logand bits 1))))))

(defun bit-not (array &optional result)
  "Returns the complement of the bits of ARRAY."
  (%combine-bits #'lognor array array result))

(%define-family (bit-and bit-andc1 bit-andc2 bit-eqv bit-ior
                 bit-nand bit-nor bit-orc1 bit-orc2 bit-xor)
  (macrolet ((define (name operation)
               `(defun ,name (array1 array2 &optional result)
                  ,(%%string-append "Combines two arrays of bits as " (symbol-name operation)
                                    " does integers.")
                  (%combine-bits #',operation array1 array2 result))))
    (define bit-and logand)
    (define bit-andc1 logandc1)
    (define bit-andc2 logandc2)
    (define bit-eqv logeqv)
    (define bit-ior logior)
    (define bit-nand lognand)
    (define bit-nor lognor)
    (define bit-orc1 logorc1)
    (define bit-orc2 logorc2)
    (define bit-xor logxor)))
