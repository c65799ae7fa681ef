;;;; Hash functions that agree with EQUAL and EQUALP.

(defconstant %+hash-budget+ 128
  "How many elements of a key are hashed. Each element gets a quarter, which ends any cycle.")

(defun %mix-hash (hash more)
  (logand (+ (* hash 1000003) more) #xffffffff))

(defun %tree-hash (object atom-hash budget)
  "Hashes the conses of OBJECT, and calls ATOM-HASH with each other part and its budget."
  (labels ((walk (rest hash left)
             (cond ((null rest) hash)
                   ((atom rest) (%mix-hash hash (funcall atom-hash rest budget)))
                   ((eq left 0) hash)
                   (t (let ((item (car rest)))
                        (walk (cdr rest)
                              (%mix-hash hash (if (%fixnump item)
                                                  item
                                                  (%tree-hash item atom-hash (ash budget -2))))
                              (- left 1)))))))
    (walk object 1 budget)))

(defun %equal-atom-hash (object budget)
  (cond ((simple-string-p object) (%%hash object))
        ((not (%%struct? object)) (%%hashv object))
        ((stringp object) (%%hash (%simple-string object)))
        ((bit-vector-p object) (%array-hash object budget))
        ((pathnamep object) (%tree-hash (%pathname-key object) #'%equal-atom-hash budget))
        (t (%%hashv object))))

(defun %equal-hash (object)
  (%tree-hash object #'%equal-atom-hash %+hash-budget+))

(defun sxhash (object)
  "Returns a fixnum that is the same for objects that are EQUAL, or alike once written and read."
  (%tree-hash object
              (lambda (atom budget)
                (%equal-atom-hash (cond ((symbolp atom) (symbol-name atom))
                                        ((numberp atom) (%exact atom))
                                        (t atom))
                                  budget))
              %+hash-budget+))

(defun %exact (number)
  "Returns the exact number that is = to NUMBER, if there is one."
  (if (and (%%finite? (realpart number)) (%%finite? (imagpart number)))
      (%%inexact->exact number)
      0))

(defun %equalp-hash (object &optional (budget %+hash-budget+))
  ;; Numbers of other types must hash as the fixnums that they equal, wherever they are.
  (cond ((%fixnump object) (logand object #xffffffff))
        ((consp object) (%array-hash (%as-vector (%leading-parts object budget)) budget))
        ((numberp object)
         (let ((exact (%exact object)))
           (if (%fixnump exact) (%equalp-hash exact) (%%hashv exact))))
        ((characterp object) (char-code (char-upcase object)))
        ((arrayp object) (%array-hash object budget))
        ((hash-table-p object) (hash-table-count object))
        ((%structure-p object) (%equalp-hash (%struct-fields object) budget))
        (t (%equal-atom-hash object budget))))

(defun %leading-parts (list count)
  "Returns a proper list of up to COUNT elements of LIST, and of its tail if that is dotted."
  (cond ((or (null list) (eq count 0)) nil)
        ((atom list) (list list))
        (t (cons (car list) (%leading-parts (cdr list) (- count 1))))))

(defun %array-hash (array budget)
  (let* ((size (if (vectorp array) (length array) (array-total-size array)))
         (hash size))
    (dotimes (index (min size budget) hash)
      (setq hash (%mix-hash hash (%equalp-hash (row-major-aref array index) (ash budget -2)))))))
