;;;; Kinds of number, arithmetic and comparison.
;;;;
;;;; The compiler turns calls with two arguments into instructions, which is what these use.

(defun numberp (object)
  "Returns whether OBJECT is a number."
  (numberp object))

(defun integerp (object)
  "Returns whether OBJECT is an integer."
  (integerp object))

(defun floatp (object)
  "Returns whether OBJECT is a float."
  (or (%single-p object) (%double-p object)))

(defun realp (object)
  "Returns whether OBJECT is a rational or a float."
  (or (%fixnump object) (floatp object) (%%real? object)))

(defun rationalp (object)
  "Returns whether OBJECT is an integer or a ratio."
  (and (realp object) (not (floatp object))))

(defun %ratio-p (object)
  (and (rationalp object) (not (integerp object))))

(defun complexp (object)
  "Returns whether OBJECT is a complex number."
  (and (numberp object) (not (realp object))))

(defun %number (object) (if (numberp object) object (%type-error object 'number)))
(defun %real (object) (if (realp object) object (%type-error object 'real)))
(defun %rational (object) (if (rationalp object) object (%type-error object 'rational)))
(defun %integer (object) (if (integerp object) object (%type-error object 'integer)))
(defun %float (object) (if (floatp object) object (%type-error object 'float)))

(defconstant most-positive-fixnum 2305843009213693951
  "The greatest fixnum.")

(defconstant most-negative-fixnum -2305843009213693952
  "The least fixnum.")

(defmacro %define-fold (name (&rest parameters) documentation start)
  "Defines NAME to combine its arguments from the left. START is its value for fewer than two."
  `(defun ,name (,@parameters (b nil b-p) &rest more)
     ,documentation
     (labels ((fold (value more)
                (if more (fold (,name value (car more)) (cdr more)) value)))
       (if b-p (fold (,name a b) more) ,start))))

(%define-family (+)
  (%define-fold + (&optional (a 0)) "Returns the sum of the numbers." (%number a)))

(%define-family (*)
  (%define-fold * (&optional (a 1)) "Returns the product of the numbers." (%number a)))

(%define-family (-)
  (%define-fold - (a &optional) "Subtracts the other numbers from A, or negates it." (- a)))

(%define-family (/)
  (%define-fold / (a &optional) "Divides A by the other numbers, or inverts it." (/ 1 a)))

;; Compiled code calls this instead of dividing by zero.
(defun %division-error (dividend divisor)
  (let* ((float-p (floatp (+ dividend divisor)))
         (operands (list dividend divisor)))
    (error (if (and float-p (zerop dividend)) 'floating-point-invalid-operation 'division-by-zero)
           :operation '/
           :operands (if float-p
                         (mapcar (lambda (it) (float it (+ dividend divisor))) operands)
                         operands))))

(%define-family (logand logior logxor)
  (progn
    (%define-fold logand (&optional (a -1)) "Returns the bits that all the integers have."
                  (%integer a))
    (%define-fold logior (&optional (a 0)) "Returns the bits that any of the integers has."
                  (%integer a))
    (%define-fold logxor (&optional (a 0)) "Returns the bits that an odd number of them have."
                  (%integer a))))

(defun 1+ (number)
  "Returns NUMBER plus one."
  (+ number 1))

(defun 1- (number)
  "Returns NUMBER minus one."
  (- number 1))

(defun abs (number)
  "Returns the distance of NUMBER from zero."
  (cond ((%fixnump number) (if (< number 0) (- 0 number) number))
        ((%double-p number) (%%abs number))
        ((rationalp number) (%%abs number))
        (t (%like (%%magnitude number) number))))

(defun signum (number)
  "Returns NUMBER if it is zero, and else the number in its direction at distance one."
  (if (zerop number) number (/ number (abs number))))

;;; Comparison

(defun %chain-p (test a more)
  "Returns whether TEST holds between each of the numbers and the next. Checks them all."
  (cond ((null more) (funcall test a a) t)
        ((funcall test a (car more)) (%chain-p test (car more) (cdr more)))
        (t (%chain-p test (car more) (cdr more)) nil)))

(defun = (a &optional (b nil b-p) &rest more)
  "Returns whether all the numbers are equal."
  (if (and b-p (not more)) (= a b) (%chain-p #'= a (and b-p (cons b more)))))

(defun < (a &optional (b nil b-p) &rest more)
  "Returns whether the numbers increase."
  (if (and b-p (not more)) (< a b) (%chain-p #'< a (and b-p (cons b more)))))

(defun > (a &optional (b nil b-p) &rest more)
  "Returns whether the numbers decrease."
  (if (and b-p (not more)) (> a b) (%chain-p #'> a (and b-p (cons b more)))))

(defun <= (a &optional (b nil b-p) &rest more)
  "Returns whether the numbers never decrease."
  (if (and b-p (not more)) (<= a b) (%chain-p #'<= a (and b-p (cons b more)))))

(defun >= (a &optional (b nil b-p) &rest more)
  "Returns whether the numbers never increase."
  (if (and b-p (not more)) (>= a b) (%chain-p #'>= a (and b-p (cons b more)))))

(defun /= (number &rest more)
  "Returns whether no two of the numbers are equal."
  (and (not (member (%number number) more :test #'=))
       (or (null more) (apply #'/= more))))

(defun zerop (number)
  "Returns whether NUMBER is zero."
  (= number 0))

(defun plusp (real)
  "Returns whether REAL is above zero."
  (> real 0))

(defun minusp (real)
  "Returns whether REAL is below zero."
  (< real 0))

(defun evenp (integer)
  "Returns whether INTEGER is even."
  (eq (logand integer 1) 0))

(defun oddp (integer)
  "Returns whether INTEGER is odd."
  (eq (logand integer 1) 1))

(defun %max (a b) (if (> b a) b a))
(defun %min (a b) (if (< b a) b a))

(defun max (a &optional (b a) &rest more)
  "Returns the greatest of the reals."
  (%fold #'%max (%max a b) more))

(defun min (a &optional (b a) &rest more)
  "Returns the least of the reals."
  (%fold #'%min (%min a b) more))

(defun %fold (function value list)
  (if list (%fold function (funcall function value (car list)) (cdr list)) value))

(define-compiler-macro max (&whole form &rest arguments)
  (if (eq (length arguments) 2) (cons '%max arguments) form))

(define-compiler-macro min (&whole form &rest arguments)
  (if (eq (length arguments) 2) (cons '%min arguments) form))

;;; Complex numbers

(defun complex (realpart &optional (imagpart 0))
  "Returns the number with the two parts."
  (if (or (floatp realpart) (floatp imagpart))
      (%like (%%make-rectangular (%double realpart) (%double imagpart)) realpart imagpart)
      (%%make-rectangular realpart imagpart)))

(defun realpart (number)
  "Returns the real part of NUMBER."
  (if (realp number) number (%complex-real (%number number))))

(defun imagpart (number)
  "Returns the imaginary part of NUMBER."
  (cond ((floatp number) (* number (float 0 number)))
        ((realp number) 0)
        (t (%complex-imaginary (%number number)))))

(defun conjugate (number)
  "Returns NUMBER with its imaginary part negated."
  (if (realp number) number (complex (realpart number) (- (imagpart number)))))

(defun upgraded-complex-part-type (type &optional environment)
  "Returns the type of the parts of a complex number that is made with parts of TYPE."
  (car (or (member-if (lambda (upgraded) (subtypep type upgraded environment))
                      '(nil rational single-float double-float real))
           (error "~S is not a type of real numbers." type))))
