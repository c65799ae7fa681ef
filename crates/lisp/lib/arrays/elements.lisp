;;;; The element types of arrays, and the vectors that hold elements of each.

(defvar %*element-types*
  '(nil bit (unsigned-byte 2) (unsigned-byte 4) (unsigned-byte 7) (unsigned-byte 8) (signed-byte 8)
    (unsigned-byte 15) (unsigned-byte 16) (signed-byte 16)
    (unsigned-byte 31) (unsigned-byte 32) (signed-byte 32)
    (unsigned-byte 61) fixnum (unsigned-byte 63) (unsigned-byte 64) (signed-byte 64)
    single-float double-float character t)
  "The upgraded element types, each before its supertypes. The intersection of any two is here.")

(defun upgraded-array-element-type (type &optional environment)
  "Returns the element type of an array that is made to hold objects of TYPE."
  (cond ((eq type t) t)
        ((member type '(character base-char standard-char)) 'character)
        (t (car (or (member type %*element-types* :test #'equal)
                    (member type %*element-types*
                            :test (lambda (type upgraded) (subtypep type upgraded environment)))
                    '(t))))))

(defun %element-p (object type)
  "Returns whether OBJECT is of TYPE, an upgraded element type."
  (cond ((eq type t))
        ((eq type 'fixnum) (%fixnump object))
        ((eq type 'double-float) (%double-p object))
        ((eq type 'bit) (or (eq object 0) (eq object 1)))
        (t (%rarer-element-p object type))))

(defun %rarer-element-p (object type)
  (cond ((eq type 'character) (characterp object))
        ((eq type 'single-float) (%single-p object))
        ((not (and type (integerp object))) nil)
        ((eq (car type) 'unsigned-byte) (eq (ash object (- (cadr type))) 0))
        (t (< (integer-length object) (cadr type)))))

(defun %element (object type)
  "Returns OBJECT, which must be of TYPE, an upgraded element type."
  (if (%element-p object type) object (%type-error object type)))

(defun %octet-type-p (type)
  (equal type '(unsigned-byte 8)))

(defun %make-storage (size type)
  "Returns one of the VM's own vectors, with SIZE zeros of the upgraded TYPE."
  (%index-below size array-total-size-limit)
  (cond ((eq type t) (%%make-vector size 0))
        ((or (eq type 'character) (null type)) (%%make-string size (%%integer->char 0)))
        ((or (eq type 'bit) (%octet-type-p type)) (%%make-bytevector size 0))
        ((eq type 'single-float) (%%make-vector size 0f0))
        ((eq type 'double-float) (%%make-vector size 0d0))
        (t (%%make-vector size 0))))

(defun %storage-ref (storage index)
  (cond ((simple-vector-p storage) (svref storage index))
        ((simple-string-p storage) (schar storage index))
        (t (%%bytevector-u8-ref storage index))))

(defun %storage-set (storage index value)
  (cond ((simple-vector-p storage) (%%vector-set! storage index value))
        ((simple-string-p storage) (%%string-set! storage index value))
        (t (%%bytevector-u8-set! storage index value)))
  value)

(defun %fill-storage (storage value start end)
  (cond ((simple-vector-p storage) (%%vector-fill! storage value start end))
        ((simple-string-p storage) (%%string-fill! storage value start end))
        (t (%%bytevector-fill! storage value start end)))
  storage)

(defun %copy-storage (target at source start end)
  "Copies between two vectors of the same kind, which may be the same vector."
  (cond ((simple-vector-p target) (%%vector-copy! target at source start end))
        ((simple-string-p target) (%%string-copy! target at source start end))
        (t (%%bytevector-copy! target at source start end)))
  target)
