;;;; Removing and replacing elements. Each function first lists the indices that it concerns.

(defun %matching-indices (predicate sequence start end from-end count)
  "Returns, in rising order, the indices of up to COUNT elements that satisfy PREDICATE."
  (let ((count (and count (max (%integer count) 0)))
        (indices nil))
    (%do-sequence (element index sequence start end from-end)
      (when (eql count 0) (return))
      (when (funcall predicate element)
        (setq indices (cons index indices)
              count (and count (- count 1)))))
    (if from-end indices (nreverse indices))))

(defun %cut-from-list (list indices)
  (let ((head (cons nil list)))
    (labels ((cut (before position indices)
               (when indices
                 (let ((before (nthcdr (- (car indices) position) before)))
                   (cut (rplacd before (cddr before)) (+ (car indices) 1) (cdr indices))))))
      (cut head 0 indices))
    (cdr head)))

(defun %copy-except (target vector indices)
  "Copies the elements of VECTOR that are not at INDICES to the start of TARGET, and returns that."
  (let ((size 0))
    (dotimes (index (length vector) target)
      (cond ((eql index (car indices)) (pop indices))
            (t (%row-major-set target size (row-major-aref vector index))
               (incf size))))))

(defun %remove-at (sequence indices)
  (if (listp sequence)
      (%cut-from-list (copy-list sequence) indices)
      (%copy-except (%make-vector (- (length sequence) (length indices))
                                  (array-element-type sequence))
                    sequence
                    indices)))

(defun %delete-at (sequence indices)
  (cond ((listp sequence) (%cut-from-list sequence indices))
        ((array-has-fill-pointer-p sequence)
         (decf (fill-pointer (%copy-except sequence sequence indices)) (length indices))
         sequence)
        (t (%remove-at sequence indices))))

(defun %remove (predicate sequence start end from-end count)
  (if (and (listp sequence) (eq start 0) (not end) (not count))
      (nreverse (%push-unless predicate sequence nil))
      (%remove-at sequence (%matching-indices predicate sequence start end from-end count))))

(defun remove (item sequence &key from-end (start 0) end count key test test-not)
  "Returns a sequence like SEQUENCE without the elements that are ITEM."
  (%remove (%matching item test test-not key) sequence start end from-end count))

(defun remove-if (predicate sequence &key from-end (start 0) end count key)
  "Returns a sequence like SEQUENCE without the elements that satisfy PREDICATE."
  (%remove (%satisfying predicate key) sequence start end from-end count))

(defun remove-if-not (predicate sequence &key from-end (start 0) end count key)
  "Returns a sequence like SEQUENCE with only the elements that satisfy PREDICATE."
  (%remove (%failing predicate key) sequence start end from-end count))

(defun %delete (predicate sequence start end from-end count)
  (%delete-at sequence (%matching-indices predicate sequence start end from-end count)))

(defun delete (item sequence &key from-end (start 0) end count key test test-not)
  "Like REMOVE, but may destroy SEQUENCE."
  (%delete (%matching item test test-not key) sequence start end from-end count))

(defun delete-if (predicate sequence &key from-end (start 0) end count key)
  "Like REMOVE-IF, but may destroy SEQUENCE."
  (%delete (%satisfying predicate key) sequence start end from-end count))

(defun delete-if-not (predicate sequence &key from-end (start 0) end count key)
  "Like REMOVE-IF-NOT, but may destroy SEQUENCE."
  (%delete (%failing predicate key) sequence start end from-end count))

;;; Duplicates

(defun %repeat-detector (test from-end size)
  "Returns a predicate that is true of an object that matches one that it was given before."
  (if (and (> size 20) (%hash-test-name test))
      (let ((seen (make-hash-table :test test)))
        (lambda (object)
          (or (gethash object seen) (not (setf (gethash object seen) t)))))
      (let ((test (if from-end (%flipped test) test))
            (seen nil))
        (lambda (object)
          (prog1 (member object seen :test test)
            (push object seen))))))

(defun %duplicate-indices (sequence start end from-end key test test-not)
  ;; The element that stays is the last of its kind, so the search runs the other way.
  (let ((repeat-p (%repeat-detector (%test-function test test-not) from-end (length sequence))))
    (%matching-indices (%satisfying repeat-p key) sequence start end (not from-end) nil)))

(defun remove-duplicates (sequence &key from-end (start 0) end key test test-not)
  "Returns a sequence like SEQUENCE without the elements that match a later one."
  (%remove-at sequence (%duplicate-indices sequence start end from-end key test test-not)))

(defun delete-duplicates (sequence &key from-end (start 0) end key test test-not)
  "Like REMOVE-DUPLICATES, but may destroy SEQUENCE."
  (%delete-at sequence (%duplicate-indices sequence start end from-end key test test-not)))

;;; Substitution

(defun %substitute (new predicate sequence start end from-end count)
  (let ((tail sequence)
        (position 0))
    (dolist (index (%matching-indices predicate sequence start end from-end count) sequence)
      (if (listp sequence)
          (setq tail (rplaca (nthcdr (- index position) tail) new)
                position index)
          (%row-major-set sequence index new)))))

(defun nsubstitute (new old sequence &key from-end (start 0) end count key test test-not)
  "Stores NEW in place of the elements of SEQUENCE that are OLD, and returns SEQUENCE."
  (%substitute new (%matching old test test-not key) sequence start end from-end count))

(defun nsubstitute-if (new predicate sequence &key from-end (start 0) end count key)
  "Stores NEW in place of the elements of SEQUENCE that satisfy PREDICATE."
  (%substitute new (%satisfying predicate key) sequence start end from-end count))

(defun nsubstitute-if-not (new predicate sequence &key from-end (start 0) end count key)
  "Stores NEW in place of the elements of SEQUENCE that do not satisfy PREDICATE."
  (%substitute new (%failing predicate key) sequence start end from-end count))

(defun substitute (new old sequence &rest options)
  "Like NSUBSTITUTE, but changes a copy of SEQUENCE."
  (apply #'nsubstitute new old (copy-seq sequence) options))

(defun substitute-if (new predicate sequence &rest options)
  "Like NSUBSTITUTE-IF, but changes a copy of SEQUENCE."
  (apply #'nsubstitute-if new predicate (copy-seq sequence) options))

(defun substitute-if-not (new predicate sequence &rest options)
  "Like NSUBSTITUTE-IF-NOT, but changes a copy of SEQUENCE."
  (apply #'nsubstitute-if-not new predicate (copy-seq sequence) options))
