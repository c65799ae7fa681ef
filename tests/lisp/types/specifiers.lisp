;; stress: 2000
;;; TYPEP both compiled and at run time, TYPE-OF, COERCE and SUBTYPEP.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(deftype pair-of (&optional type) `(cons ,type ,type))
(deftype small () '(and (integer 0 (10)) (satisfies evenp)))
(defclass animal () ())
(defclass pet () ())
(defclass dog (animal pet) ())

(defparameter *objects*
  (list 4 5 -1 (expt 2 70) 1/2 1.0 2d0 #c(1 2) #\a "text" :key nil '(1 . 2) '(a . 2) #(1 2) #*10
        (make-array '(2 3)) (make-array 2 :fill-pointer 0) #'car (make-instance 'dog)))

(defmacro members (&rest types)
  `(progn ,@(mapcar (lambda (type)
                      `(let ((compiled (mapcar (lambda (x) (if (typep x ',type) 1 0)) *objects*)))
                         (assert (equal compiled (run-time-members ',type)))
                         (format t "~{~D~} ~S~%" compiled ',type)))
                    types)))

(defun run-time-members (type)
  (mapcar (lambda (x) (if (typep x type) 1 0)) *objects*))

(members small fixnum bignum ratio (real (0) 2) (unsigned-byte 8) (complex integer) standard-char
         (string 4) keyword boolean list sequence pair-of (pair-of integer) simple-vector
         (vector t) bit-vector (array * (2 *)) simple-array function pet standard-object
         (member 5 :key) (not atom) nil)

(assert (every (lambda (x) (typep x (type-of x))) *objects*))

(show (mapcar #'type-of (list 1 -5 1/2 1.0 nil t :a #(1)))
      (coerce 1 'float) (coerce 1/2 'double-float) (coerce 2.0 'complex) (coerce "a" 'character)
      (coerce "ab" 'list) (coerce '(#\a) 'string) (coerce '(1 0) 'bit-vector)
      (funcall (coerce '(lambda (x) (1+ x)) 'function) 1)
      (handler-case (coerce (sixth *objects*) 'integer) (type-error () :refused)))

(show (subtypep '(integer 0 9) '(or (integer 0 4) (member 5 6) (integer 7)))
      (subtypep '(integer 0 9) '(or (integer 0 4) (integer 6)))
      (subtypep '(rational 0 1) '(integer 0 1))
      (subtypep '(single-float (0.0) 1.0) '(real 0 1))
      (subtypep 'integer '(or fixnum bignum))
      (subtypep 'list '(or null cons))
      (subtypep '(and symbol list) 'null)
      (subtypep '(cons (or symbol integer)) '(or (cons symbol) (cons number)))
      (subtypep '(simple-string 3) '(vector * 3))
      (subtypep '(array t (2 *)) '(array t (* 2)))
      (subtypep 'dog '(and animal pet))
      (subtypep 'animal 'dog)
      (subtypep 'small 'fixnum)
      (subtypep 'division-by-zero 'error))
