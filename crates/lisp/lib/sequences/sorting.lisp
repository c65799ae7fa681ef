;;;; Sorting and merging. Every sequence is sorted as a simple vector.

(defun %merge-runs (before-p source start middle end target)
  "Merges the two sorted runs of SOURCE that meet at MIDDLE into the same place in TARGET."
  (labels ((next (left right index)
             (cond ((= index end) target)
                   ((and (< right end)
                         (or (= left middle)
                             (funcall before-p (svref source right) (svref source left))))
                    (%%vector-set! target index (svref source right))
                    (next left (+ right 1) (+ index 1)))
                   (t (%%vector-set! target index (svref source left))
                      (next (+ left 1) right (+ index 1))))))
    (next start middle start)))

(defun %merge-sort (before-p source start end target)
  "Sorts a part of TARGET. SOURCE has the same elements there, and is scratch space."
  (when (> (- end start) 1)
    (let ((middle (ash (+ start end) -1)))
      (%merge-sort before-p target start middle source)
      (%merge-sort before-p target middle end source)
      (%merge-runs before-p source start middle end target)))
  target)

(defun stable-sort (sequence predicate &key key)
  "Sorts SEQUENCE in place by PREDICATE, keeping the order of equal elements, and returns it."
  (let* ((items (%as-vector (%as-list sequence)))
         (sorted (%merge-sort (%keyed-test (%function predicate) key)
                              (%%vector-copy items) 0 (length items) items)))
    (replace sequence sorted)))

(defun %sift-down (before-p heap root end)
  "Sinks the element at ROOT until no child of it, short of END, is to come after it."
  (let* ((item (svref heap root))
         (left (+ root root 1))
         (right (+ left 1)))
    (when (< left end)
      (let ((child (if (and (< right end) (funcall before-p (svref heap left) (svref heap right)))
                       right
                       left)))
        (when (funcall before-p item (svref heap child))
          (%%vector-set! heap root (svref heap child))
          (%%vector-set! heap child item)
          (%sift-down before-p heap child end))))))

(defun %heap-sort (before-p heap)
  (do ((root (- (ash (length heap) -1) 1) (- root 1)))
      ((< root 0))
    (%sift-down before-p heap root (length heap)))
  (do ((end (- (length heap) 1) (- end 1)))
      ((< end 1) heap)
    (let ((greatest (svref heap 0)))
      (%%vector-set! heap 0 (svref heap end))
      (%%vector-set! heap end greatest)
      (%sift-down before-p heap 0 end))))

;; A heap leaves the equal elements of a vector in the order that SBCL does.
(defun sort (sequence predicate &key key)
  "Sorts SEQUENCE in place by PREDICATE, and returns it."
  (if (listp sequence)
      (stable-sort sequence predicate :key key)
      (replace sequence (%heap-sort (%keyed-test (%function predicate) key)
                                    (%as-vector (%as-list sequence))))))

(defun merge (type sequence1 sequence2 predicate &key key)
  "Returns a sorted sequence of TYPE with the elements of two sorted sequences."
  (let* ((items (concatenate 'vector sequence1 sequence2))
         (merged (%merge-runs (%keyed-test (%function predicate) key)
                              items 0 (length sequence1) (length items) (copy-seq items))))
    (%list-to-type type (%as-list merged))))
