;;;; EQUAL and EQUALP. The hash functions of tables must agree with them.

(defun equal (a b)
  "Returns whether A and B are EQL, or are like conses, strings, bit vectors or pathnames."
  (cond ((eq a b) t)
        ((consp a) (and (consp b) (equal (car a) (car b)) (equal (cdr a) (cdr b))))
        ((or (%fixnump a) (symbolp a)) nil)
        ((and (simple-string-p a) (simple-string-p b)) (%%equal? a b))
        ((or (%%struct? a) (%%struct? b)) (%equal-records a b))
        (t (eql a b))))

(defun %equal-records (a b)
  (cond ((stringp a) (and (stringp b) (equal (%simple-string a) (%simple-string b))))
        ((bit-vector-p a) (and (bit-vector-p b) (%equalp-arrays a b)))
        (t (and (pathnamep a) (pathnamep b) (equal (%pathname-key a) (%pathname-key b))))))

(defun %pathname-key (pathname)
  "Returns a list of the parts that tell PATHNAME from others."
  (list (pathname-name pathname) (pathname-type pathname) (pathname-directory pathname)))

(defun equalp (a b)
  "Like EQUAL, but ignores case and the types of numbers, and looks into all containers."
  (cond ((eq a b) t)
        ((consp a) (and (consp b) (equalp (car a) (car b)) (equalp (cdr a) (cdr b))))
        ((symbolp a) nil)
        ((numberp a) (and (numberp b) (= a b)))
        ((characterp a) (and (characterp b) (char-equal a b)))
        ((arrayp a) (and (arrayp b) (%equalp-arrays a b)))
        ((not (and (%%struct? a) (%%struct? b) (eq (%%struct-vtable a) (%%struct-vtable b)))) nil)
        ((hash-table-p a) (%equalp-tables a b))
        ((%structure-p a) (equalp (%struct-fields a) (%struct-fields b)))
        (t (equal a b))))

(defun %active-dimensions (array)
  (if (vectorp array) (list (length array)) (array-dimensions array)))

(defun %equalp-arrays (a b)
  (let ((dimensions (%active-dimensions a)))
    (and (equal dimensions (%active-dimensions b))
         (dotimes (index (apply #'* dimensions) t)
           (unless (equalp (row-major-aref a index) (row-major-aref b index))
             (return nil))))))

(defun %equalp-tables (a b)
  (and (eq (hash-table-test a) (hash-table-test b))
       (= (hash-table-count a) (hash-table-count b))
       (block comparison
         (maphash (lambda (key value)
                    (multiple-value-bind (other found) (gethash key b)
                      (unless (and found (equalp value other))
                        (return-from comparison nil))))
                  a)
         t)))
