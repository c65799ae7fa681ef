;;;; Making arrays, and changing their sizes.

(defun vector (&rest objects)
  "Returns a simple vector of OBJECTS."
  (%%list->vector objects))

(defun %make-vector (size type)
  "Returns a simple array of SIZE zeros of the upgraded TYPE."
  (let ((storage (%make-storage size type)))
    (if (or (eq type t) (eq type 'character) (%octet-type-p type))
        storage
        (%make-array storage nil type 1 (list size) 0 0 size nil nil))))

(defun %make-record-array (dimensions type fill-pointer adjustable displaced-to offset)
  (let* ((rank (%index-below (length dimensions) array-rank-limit))
         (matrix-p (and (= rank 2) (not displaced-to)))
         (size 1))
    (dolist (dimension dimensions)
      (setq size (* size (%index-below dimension array-dimension-limit))))
    (when displaced-to
      (%check-displacement displaced-to offset size type))
    (when (and fill-pointer (/= rank 1))
      (error "Only a vector can have a fill pointer."))
    (%make-array (or displaced-to (%make-storage size type))
                 (and displaced-to offset)
                 type
                 rank
                 (copy-list dimensions)
                 (if matrix-p (first dimensions) 0)
                 (if matrix-p (second dimensions) 0)
                 size
                 (if (eq fill-pointer t)
                     size
                     (and fill-pointer (%index-below fill-pointer (+ size 1))))
                 (and (or adjustable fill-pointer displaced-to) t))))

(defun %check-displacement (target offset size type)
  (unless (equal type (array-element-type target))
    (error "An array of ~S cannot be displaced to one of ~S." type (array-element-type target)))
  (when (> (+ (%natural offset) size) (array-total-size target))
    (error "The array to displace to is too small.")))

(defun make-array (dimensions &key (element-type t) (initial-element nil element-p)
                                (initial-contents nil contents-p) adjustable fill-pointer
                                displaced-to (displaced-index-offset 0))
  "Returns a new array with DIMENSIONS, a list or a single size."
  (when (if displaced-to (or element-p contents-p) (and element-p contents-p))
    (error "Only one of :INITIAL-ELEMENT, :INITIAL-CONTENTS and :DISPLACED-TO may be given."))
  (let* ((dimensions (if (listp dimensions) dimensions (list dimensions)))
         (type (or (eq element-type t) (upgraded-array-element-type element-type)))
         (array (if (or adjustable fill-pointer displaced-to (null dimensions) (cdr dimensions))
                    (%make-record-array dimensions type fill-pointer adjustable
                                        displaced-to displaced-index-offset)
                    (%make-vector (car dimensions) type))))
    (cond (element-p (%fill-elements array initial-element 0 (array-total-size array)))
          (contents-p (%store-contents array 0 dimensions initial-contents)))
    array))

(define-compiler-macro make-array (&whole form &rest arguments)
  (let ((count (length arguments)))
    (cond ((eq count 1) `(%make-filled-array ,(car arguments) 0))
          ((and (eq count 3) (eq (cadr arguments) :initial-element))
           `(%make-filled-array ,(car arguments) ,(caddr arguments)))
          (t form))))

(defun %make-filled-array (dimensions element)
  (if (and (%fixnump dimensions) (>= dimensions 0))
      (%%make-vector dimensions element)
      (make-array dimensions :element-type t :initial-element element)))

(defun %store-contents (array index dimensions contents)
  "Stores the nested sequences CONTENTS in ARRAY from INDEX on, and returns the next index."
  (cond ((null dimensions)
         (%row-major-set array index contents)
         (+ index 1))
        ((/= (length contents) (car dimensions))
         (error "The initial contents have ~D element~:P where the dimension is ~D."
                (length contents) (car dimensions)))
        (t (dolist (part (%as-list contents) index)
             (setq index (%store-contents array index (cdr dimensions) part))))))

(defun adjust-array (array dimensions &rest options
                     &key (element-type (array-element-type array)) initial-element
                       (initial-contents nil contents-p) fill-pointer displaced-to
                       displaced-index-offset)
  "Gives ARRAY new DIMENSIONS if it is adjustable, and else returns a changed copy."
  (declare (ignore initial-element initial-contents displaced-index-offset))
  (when (and fill-pointer (not (array-has-fill-pointer-p array)))
    (error "The array to adjust has no fill pointer."))
  (let ((new (apply #'make-array dimensions
                    :element-type element-type
                    :adjustable (adjustable-array-p array)
                    :fill-pointer (or fill-pointer
                                      (and (%array-p array) (%array-fill-pointer array)))
                    options)))
    (unless (and (= (array-rank new) (array-rank array))
                 (equal (array-element-type new) (array-element-type array)))
      (error "Adjusting an array cannot change its rank or its element type."))
    (unless (or contents-p displaced-to)
      (%copy-overlap new 0 (array-dimensions new) array 0 (array-dimensions array)))
    (if (adjustable-array-p array) (%become-array array new) new)))

(defun %copy-overlap (new new-row new-dimensions old old-row old-dimensions)
  "Copies the elements whose subscripts are within both arrays, below the given row of each."
  (let* ((new-size (or (car new-dimensions) 1))
         (old-size (or (car old-dimensions) 1))
         (new-start (* new-row new-size))
         (old-start (* old-row old-size)))
    (if (cdr new-dimensions)
        (dotimes (index (min new-size old-size))
          (%copy-overlap new (+ new-start index) (cdr new-dimensions)
                         old (+ old-start index) (cdr old-dimensions)))
        (%copy-elements new new-start old old-start (min new-size old-size)))))

(defun %become-array (array new)
  (do ((target (%array-storage new) (%array-storage target)))
      ((not (%array-p target)))
    (when (eq target array)
      (error "An array cannot be displaced to itself.")))
  (setf (%array-storage array) (%array-storage new)
        (%array-offset array) (%array-offset new)
        (%array-dimensions array) (%array-dimensions new)
        (%array-rows array) (%array-rows new)
        (%array-columns array) (%array-columns new)
        (%array-size array) (%array-size new)
        (%array-fill-pointer array) (%array-fill-pointer new))
  array)

;;; Fill pointers

(defun fill-pointer (vector)
  "Returns the fill pointer of VECTOR."
  (or (and (%array-p vector) (%array-fill-pointer vector))
      (%type-error vector '(and vector (satisfies array-has-fill-pointer-p)))))

(defun (setf fill-pointer) (index vector)
  (fill-pointer vector)
  (setf (%array-fill-pointer vector) (%index-below index (+ (%array-size vector) 1))))

(defun vector-push (element vector)
  "Stores ELEMENT at the fill pointer of VECTOR and advances it. Returns where, or NIL if full."
  (let ((index (fill-pointer vector)))
    (when (< index (%array-size vector))
      (%record-set vector index element)
      (setf (%array-fill-pointer vector) (+ index 1))
      index)))

(defun vector-push-extend (element vector &optional (extension 1))
  "Like VECTOR-PUSH, but makes a full VECTOR longer by at least EXTENSION."
  (or (vector-push element vector)
      (vector-push element (%extend-vector vector extension))))

(defun %extend-vector (vector extension)
  (let* ((size (%array-size vector))
         (new (%make-record-array (list (+ size (max size (%natural extension) 1)))
                                  (%array-element-type vector) size t nil 0)))
    (%become-array vector (%copy-elements new 0 vector 0 size))))

(defun vector-pop (vector)
  "Moves the fill pointer of VECTOR back by one, and returns the element there."
  (when (eql (fill-pointer vector) 0)
    (error "There is nothing left to pop."))
  (%record-ref vector (decf (%array-fill-pointer vector))))
