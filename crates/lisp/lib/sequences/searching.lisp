;;;; Finding and counting elements, and comparing sequences.

(defun %position (predicate sequence start end from-end)
  "Returns the index of the first element that satisfies PREDICATE and that element, or NILs."
  (%do-sequence (element index sequence start end from-end)
    (when (funcall predicate element)
      (return-from %position (values index element))))
  (values nil nil))

(defun position (item sequence &key from-end (start 0) end key test test-not)
  "Returns the index of the first element of SEQUENCE that is ITEM, or NIL."
  (if (%by-eql-p key test test-not)
      (%do-sequence (element index sequence start end from-end)
        (when (eql item element) (return index)))
      (values (%position (%matching item test test-not key) sequence start end from-end))))

(defun position-if (predicate sequence &key from-end (start 0) end key)
  "Returns the index of the first element of SEQUENCE that satisfies PREDICATE, or NIL."
  (values (%position (%satisfying predicate key) sequence start end from-end)))

(defun position-if-not (predicate sequence &key from-end (start 0) end key)
  "Returns the index of the first element of SEQUENCE that does not satisfy PREDICATE, or NIL."
  (values (%position (%failing predicate key) sequence start end from-end)))

(defun %find (predicate sequence start end from-end)
  (multiple-value-bind (index element) (%position predicate sequence start end from-end)
    (and index element)))

(defun find (item sequence &key from-end (start 0) end key test test-not)
  "Returns the first element of SEQUENCE that is ITEM, or NIL."
  (%find (%matching item test test-not key) sequence start end from-end))

(defun find-if (predicate sequence &key from-end (start 0) end key)
  "Returns the first element of SEQUENCE that satisfies PREDICATE, or NIL."
  (%find (%satisfying predicate key) sequence start end from-end))

(defun find-if-not (predicate sequence &key from-end (start 0) end key)
  "Returns the first element of SEQUENCE that does not satisfy PREDICATE, or NIL."
  (%find (%failing predicate key) sequence start end from-end))

(defun %count (predicate sequence start end from-end)
  (let ((count 0))
    (%do-sequence (element index sequence start end from-end)
      (when (funcall predicate element)
        (setq count (+ count 1))))
    count))

(defun count (item sequence &key from-end (start 0) end key test test-not)
  "Returns how many elements of SEQUENCE are ITEM."
  (%count (%matching item test test-not key) sequence start end from-end))

(defun count-if (predicate sequence &key from-end (start 0) end key)
  "Returns how many elements of SEQUENCE satisfy PREDICATE."
  (%count (%satisfying predicate key) sequence start end from-end))

(defun count-if-not (predicate sequence &key from-end (start 0) end key)
  "Returns how many elements of SEQUENCE do not satisfy PREDICATE."
  (%count (%failing predicate key) sequence start end from-end))

(defun %keyed-test (test key)
  "Returns a function that applies the function TEST to the KEY of each of two elements."
  (let ((key (%key-function key)))
    (if key
        (lambda (a b) (funcall test (funcall key a) (funcall key b)))
        test)))

(defun %matching-run (test vector1 index1 vector2 index2 step limit)
  "Counts how many elements in a row match, up to LIMIT, moving both indices by STEP."
  (do ((count 0 (+ count 1))
       (index1 index1 (+ index1 step))
       (index2 index2 (+ index2 step)))
      ((or (= count limit)
           (not (funcall test (row-major-aref vector1 index1) (row-major-aref vector2 index2))))
       count)))

(defun mismatch (sequence1 sequence2 &key from-end (start1 0) end1 (start2 0) end2
                                       key test test-not)
  "Returns the index in SEQUENCE1 at which the sequences first differ, or NIL."
  (let* ((end1 (%sequence-end sequence1 start1 end1))
         (end2 (%sequence-end sequence2 start2 end2))
         (run (%matching-run (%keyed-test (%test-function test test-not) key)
                             (%as-vector sequence1) (if from-end (- end1 1) start1)
                             (%as-vector sequence2) (if from-end (- end2 1) start2)
                             (if from-end -1 1)
                             (min (- end1 start1) (- end2 start2)))))
    (cond ((= run (- end1 start1) (- end2 start2)) nil)
          (from-end (- end1 run))
          (t (+ start1 run)))))

(defun search (pattern sequence &key from-end (start1 0) end1 (start2 0) end2 key test test-not)
  "Returns the index in SEQUENCE of the first run of elements that matches PATTERN, or NIL."
  (let* ((size (- (%sequence-end pattern start1 end1) start1))
         (last (- (%sequence-end sequence start2 end2) size))
         (test (%keyed-test (%test-function test test-not) key))
         (pattern (%as-vector pattern))
         (vector (%as-vector sequence)))
    (do ((index (if from-end last start2) (if from-end (- index 1) (+ index 1))))
        ((not (<= start2 index last)) nil)
      (when (= size (%matching-run test pattern start1 vector index 1 size))
        (return index)))))
