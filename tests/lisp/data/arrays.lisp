;; stress: 2000
;;;; Arrays of any rank, fill pointers, displacement and element types.

(load (merge-pathnames "show.lsp" *load-truename*))

(defparameter *matrix* (make-array '(2 3) :initial-contents '((1 2 3) #(4 5 6)) :adjustable t))
(defparameter *window* (make-array 2 :displaced-to *matrix* :displaced-index-offset 2))
(defparameter *text* (make-array 0 :element-type 'character :fill-pointer t :adjustable t))

(defun at (array &rest subscripts)
  (eval `(aref ,array ,@subscripts)))

(show (aref *matrix* 1 2) (at *matrix* 0 3) (at *matrix* 2 0) (at *matrix* 1) (at *window* 2)
      (setf (aref *window* 1) 'x) (values *matrix* *window*)
      (array-row-major-index *matrix* 1 1) (array-in-bounds-p *matrix* 1 3)
      (eq *matrix* (adjust-array *matrix* '(3 2) :initial-element 0)) (values *matrix* *window*)
      (adjust-array #(1 2) 3 :initial-element 3) (make-array nil :initial-element 1)
      (let ((cube (make-array '(2 2 2) :initial-element 0))) (incf (aref cube 1 0 1)) cube)
      (make-array 2 :initial-contents '(1)) (make-array 9 :displaced-to *window*))

(show (dolist (char '(#\a #\b #\c) *text*) (vector-push-extend char *text*))
      (array-dimension *text* 0) (vector-pop *text*) (equal *text* "ab") (aref *text* 2)
      (vector-push-extend 1 *text*) (fill-pointer "simple")
      (vector-push 1 (make-array 0 :fill-pointer 0)))

(show (mapcar #'upgraded-array-element-type '(bit (mod 256) (integer -1 1) fixnum symbol))
      (make-array 2 :element-type 'double-float)
      (setf (aref (make-array 1 :element-type 'fixnum) 0) 1.5)
      (setf (aref (make-array '(1 1) :element-type '(signed-byte 8)) 0 0) 128)
      (setf (aref (make-array 1 :element-type '(unsigned-byte 8)) 0) 256)
      (bit-xor #*1100 #*1010) (bit-orc1 #*1100 #*1010) (bit-not (copy-seq #*10) t) (sbit #*01 1))
