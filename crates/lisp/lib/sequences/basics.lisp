;;;; Lengths, elements and parts of sequences.

(defun %sequence-p (object)
  (or (listp object) (vectorp object)))

(defun length (sequence)
  "Returns the number of elements in SEQUENCE."
  (cond ((simple-vector-p sequence) (%%vector-length sequence))
        ((simple-string-p sequence) (%%string-length sequence))
        ((listp sequence) (%list-length sequence))
        (t (%vector-length sequence))))

(defun %list-length (list)
  (labels ((tally (rest count)
             (if (endp rest) count (tally (cdr rest) (+ count 1)))))
    (tally list 0)))

(defun reverse (sequence)
  "Returns a new sequence of the elements of SEQUENCE in reverse order."
  (if (listp sequence)
      (revappend sequence nil)
      (%reverse-vector (copy-seq sequence))))

(defun nreverse (sequence)
  "Like REVERSE, but may destroy SEQUENCE."
  (if (listp sequence)
      (nreconc sequence nil)
      (%reverse-vector sequence)))

(defun %reverse-vector (vector)
  (do ((low 0 (+ low 1))
       (high (- (length vector) 1) (- high 1)))
      ((>= low high) vector)
    (let ((element (row-major-aref vector low)))
      (%row-major-set vector low (row-major-aref vector high))
      (%row-major-set vector high element))))

(defun %index-below (index limit)
  "Returns INDEX, which must be a natural number below LIMIT."
  (if (and (%fixnump index) (<= 0 index) (< index limit))
      index
      (%type-error index `(integer 0 (,limit)))))

(defun %element-cons (list index)
  (or (nthcdr index list)
      (error 'type-error :datum index :expected-type `(integer 0 (,(length list)))
                         :format-control "The index ~D is too large for a list of length ~D."
                         :format-arguments (list index (length list)))))

(defun elt (sequence index)
  "Returns element INDEX of SEQUENCE."
  (if (listp sequence)
      (car (%element-cons sequence index))
      (row-major-aref sequence (%subscript sequence index (length sequence)))))

(defun (setf elt) (value sequence index)
  (if (listp sequence)
      (rplaca (%element-cons sequence index) value)
      (%row-major-set sequence (%subscript sequence index (length sequence)) value))
  value)

(defun %sequence-end (sequence start end)
  "Checks that START and END bound a part of SEQUENCE, and returns END as a number."
  (let* ((length (length sequence))
         (limit (or end length)))
    (if (and (%fixnump start) (%fixnump limit) (<= 0 start) (<= start limit) (<= limit length))
        limit
        (%bad-bounds start end length))))

(defun %bad-bounds (start end length)
  (error 'type-error
         :datum (cons start end)
         :expected-type `(cons (integer 0 ,length)
                               (or null (integer ,(%natural start) ,length)))
         :format-control "The bounding indices ~S and ~S are bad for a sequence of length ~D."
         :format-arguments (list start end length)))

(defun %list-part (list start end)
  "Returns the tail of LIST at START, and the count from there to END. Stops looking at END."
  (let ((tail (and (%fixnump start) (%fixnump end) (<= 0 start) (< start end) (nthcdr start list))))
    (if (and tail (consp (nthcdr (- end start 1) tail)))
        (values tail (- end start))
        (let ((end (%sequence-end list start end)))
          (values (nthcdr start list) (- end start))))))

(defun subseq (sequence start &optional end)
  "Returns a new sequence of the elements of SEQUENCE from START to END."
  (if (listp sequence)
      (multiple-value-bind (tail count) (%list-part sequence start end)
        (%list-head tail count))
      (%subvector sequence start (%sequence-end sequence start end))))

(defun %subvector (vector start end)
  (cond ((simple-string-p vector) (%%string-copy vector start end))
        ((simple-vector-p vector) (%%vector-copy vector start end))
        (t (%copy-elements (%make-vector (- end start) (array-element-type vector)) 0
                           vector start (- end start)))))

(defun (setf subseq) (new sequence start &optional end)
  (replace sequence new :start1 start :end1 end)
  new)

(defun copy-seq (sequence)
  "Returns a new sequence of the elements of SEQUENCE."
  (subseq sequence 0))
