;; stress: 2000
;;;; Equality, and hash tables with each test.

(load (merge-pathnames "show.lsp" *load-truename*))

(defstruct point x y)

(defun entries (table)
  (let ((entries nil))
    (maphash (lambda (key value) (push (cons key value) entries)) table)
    (nreverse entries)))

(defun classes (test &rest keys)
  "Gives each of KEYS the position of the first one that is the same by TEST."
  (let ((table (make-hash-table :test test))
        (position -1))
    (mapcar (lambda (key)
              (incf position)
              (let ((class (or (gethash key table) (setf (gethash key table) position))))
                (assert (= class (position key keys :test test)))
                class))
            keys)))

(defun growing (string)
  (make-array (length string) :element-type 'character :initial-contents string :fill-pointer t))

(dolist (test '(eql equal equalp))
  (show-outcome `(classes ',test 1 1.0 (expt 10 20) (expt 10 20) 1d20 #\a #\A nil
                          "ab" (growing "ab") "AB" (vector #\a #\b) (copy-seq #*10) (copy-seq #*10)
                          (vector 1 0) (list 1 "x") (list 1 (growing "x")) (list 1.0 "X")
                          (make-point :x 1) (make-point :x 1.0)
                          (make-hash-table) (make-hash-table))))

(defparameter *table* (make-hash-table))

(show (dotimes (key 12 (hash-table-count *table*)) (setf (gethash key *table*) (* key key)))
      (gethash 3 *table*) (gethash 12 *table* 'none) (remhash 12 *table*)
      (maphash (lambda (key value) (when (oddp value) (remhash key *table*))) *table*)
      (setf (gethash 'a *table*) 1 (gethash 'b *table*) 2) (entries *table*)
      (with-hash-table-iterator (next *table*) (next) (next))
      (entries (clrhash *table*)) (make-hash-table :test #'string=) (gethash 1 nil)
      (= (sxhash (list "a" 1.5)) (sxhash (list (growing "a") 1.5)))
      (let ((ring (list 1))) (integerp (sxhash (rplaca (nconc ring ring) ring)))))
