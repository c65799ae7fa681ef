;;;; One loop for lists and vectors, and conversions between the two.

(defun %as-list (sequence)
  "Returns the elements of SEQUENCE as a list: itself, if it is one."
  (if (listp sequence)
      sequence
      (labels ((gather (index list)
                 (if (< index 0)
                     list
                     (gather (- index 1) (cons (row-major-aref sequence index) list)))))
        (gather (- (length sequence) 1) nil))))

(defun %as-vector (sequence)
  "Returns the elements of SEQUENCE as a vector: itself, if it is one."
  (if (listp sequence)
      (%store-list (%%make-vector (length sequence) 0) sequence)
      sequence))

(defun %store-list (vector list)
  "Stores all of LIST at the start of VECTOR, and returns that."
  (labels ((store (index rest)
             (cond ((endp rest) vector)
                   (t (%row-major-set vector index (car rest))
                      (store (+ index 1) (cdr rest))))))
    (store 0 list)))

(defun %traversal (sequence start end from-end)
  "Returns a sequence to take elements from, the first index, the end if known, and the step."
  (if (and (listp sequence) (eq start 0) (not end) (not from-end))
      (values sequence 0 nil 1)
      (let ((end (%sequence-end sequence start end)))
        (cond (from-end (values (%as-vector sequence) (- end 1) (- start 1) -1))
              ((listp sequence) (values (nthcdr start sequence) start end 1))
              (t (values sequence start end 1))))))

(defmacro %do-sequence ((element index sequence &optional (start 0) end from-end) &body body)
  "Runs BODY in a block named NIL for each ELEMENT of a part of SEQUENCE, and its INDEX."
  `(multiple-value-bind (%source ,index %limit %step)
       (%traversal ,sequence ,start ,end ,from-end)
     (let ((%in-list (listp %source)))
       (block nil
         (tagbody
          %next
            (unless (or (eq ,index %limit) (and %in-list (endp %source)))
              (let ((,element (if %in-list (car %source) (row-major-aref %source ,index))))
                ,@body)
              (when %in-list (setq %source (cdr %source)))
              (setq ,index (+ ,index %step))
              (go %next)))))))
