;;; What the loader of FASLs, and the code that it translates, call.

(defun %check-argument-count (arguments least most)
  (let ((count (length arguments)))
    (when (or (< count least) (and most (> count most)))
      (%program-error "Invalid number of arguments: ~D." count))))

(defun %primary-value (function &rest arguments)
  (values (apply function arguments)))

(defun %fasl-make-bignum (signed-count words)
  ;; Joining halves keeps a huge number from taking quadratic time.
  (labels ((join (count)
             (if (< count 2)
                 (or (pop words) 0)
                 (let ((low (ash count -1)))
                   (logior (ash (join (- count low)) (* 64 low)) (join low))))))
    (* (signum signed-count) (join (abs signed-count)))))

(defun %fasl-element-type (code)
  (let ((width (ash 1 (logand code 7)))
        (float (if (< (logand code 7) 2) 'single-float 'double-float)))
    (case (ash code -5)
      (1 'character)
      (2 float)
      (3 `(complex ,float))
      (4 `(unsigned-byte ,width))
      (5 `(signed-byte ,width))
      (t t))))

(defun %fasl-make-array (code dimensions elements &optional (type (%fasl-element-type code)))
  (%fasl-initialize-array (make-array dimensions :element-type type) elements))

(defun %fasl-initialize-array (array elements)
  (let ((index -1))
    (dolist (element elements array)
      (setf (row-major-aref array (incf index)) element))))

(defun %fasl-make-hash-table (test size)
  (declare (ignore size))
  (make-hash-table :test (elt '(eq eql equal equalp) test)))

(defun %fasl-initialize-hash-table (table entries)
  (do ((rest entries (cddr rest)))
      ((null rest) table)
    (setf (gethash (first rest) table) (second rest))))
