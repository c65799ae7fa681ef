;;;; Calling a function along sequences.

(defun %first-true (function sequence more)
  "Calls FUNCTION on successive elements of the sequences until it gives a true value."
  (if more
      (block search
        (apply #'mapc
               (lambda (&rest elements)
                 (let ((value (apply function elements)))
                   (when value (return-from search value))))
               (%mapcar #'%as-list (cons sequence more)))
        nil)
      (%do-sequence (element index sequence)
        (let ((value (funcall function element)))
          (when value (return value))))))

(defun some (predicate sequence &rest more)
  "Returns the first true value that PREDICATE gives for successive elements of the sequences."
  (%first-true (%function predicate) sequence more))

(defun notany (predicate sequence &rest more)
  "Returns whether PREDICATE is false of all successive elements of the sequences."
  (not (%first-true (%function predicate) sequence more)))

(defun every (predicate sequence &rest more)
  "Returns whether PREDICATE is true of all successive elements of the sequences."
  (let ((predicate (%function predicate)))
    (not (if more
             (%first-true (lambda (&rest elements) (not (apply predicate elements))) sequence more)
             (%do-sequence (element index sequence)
               (unless (funcall predicate element) (return t)))))))

(defun notevery (predicate sequence &rest more)
  "Returns whether PREDICATE is false of some successive elements of the sequences."
  (not (apply #'every predicate sequence more)))

(defun map (type function sequence &rest more)
  "Returns a sequence of TYPE of what FUNCTION gives for successive elements, or NIL for no TYPE."
  (let ((lists (%mapcar #'%as-list (cons sequence more))))
    (cond (type (%list-to-type type (apply #'mapcar function lists)))
          (t (apply #'mapc function lists)
             nil))))

(defun map-into (result function &rest sequences)
  "Stores in RESULT what FUNCTION gives for successive elements of SEQUENCES, and returns it."
  (let ((room (if (vectorp result) (array-total-size result) (length result)))
        (function (%function function))
        (tail result)
        (count 0))
    (do ((lists (%mapcar #'%as-list sequences) (%mapcar #'cdr lists)))
        ((or (= count room) (%member-if #'endp lists)))
      (let ((value (apply function (%mapcar #'car lists))))
        (if (listp result)
            (setq tail (cdr (rplaca tail value)))
            (%row-major-set result count value)))
      (incf count))
    (when (and (vectorp result) (array-has-fill-pointer-p result))
      (setf (fill-pointer result) count))
    result))

(defun reduce (function sequence &key key from-end (start 0) end (initial-value nil started))
  "Combines the elements of SEQUENCE by calling FUNCTION on two values at a time."
  (let ((function (%function function))
        (key (%key-function key))
        (value initial-value))
    (%do-sequence (element index sequence start end from-end)
      (let ((element (%keyed key element)))
        (setq value (cond ((not started) element)
                          (from-end (funcall function element value))
                          (t (funcall function value element)))
              started t)))
    (if started value (values (funcall function)))))
