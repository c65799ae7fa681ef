;;;; Floats: conversions, their parts and their limits.

(defun %double-precision-p (number)
  (or (%double-p number) (and (complexp number) (%double-p (realpart number)))))

(defun %like (result argument &optional (other argument))
  "Returns RESULT in double precision if either argument has that, and else in single precision."
  (cond ((and (%double-p argument) (%double-p result)) result)
        ((or (%double-precision-p argument) (%double-precision-p other)) (%double result))
        (t (%single result))))

(defun %finite (result operation &rest operands)
  "Returns RESULT, unless it is too large for its format."
  (if (and (floatp result) (%%infinite? result))
      (error 'floating-point-overflow :operation operation :operands operands)
      result))

(defun float (number &optional (prototype nil prototype-p))
  "Returns the real NUMBER as a float with the format of PROTOTYPE. Without one, a float stays."
  (let ((double-p (%double-p (if prototype-p (%float prototype) number))))
    (if (and double-p (or (%fixnump number) (%double-p number)))
        (%%exact->inexact number)
        (%convert-to-float number double-p))))

(defun %convert-to-float (number double-p)
  (let ((float (if double-p (%double (%real number)) (%single (%real number)))))
    (if (%fixnump number) float (%finite float 'float number))))

(defun rational (number)
  "Returns the rational that has just the value of the real NUMBER."
  (%%inexact->exact (%real number)))

(defun rationalize (number)
  "Returns the simplest rational that has the real NUMBER as its nearest float."
  (if (floatp number)
      (let ((exponent (nth-value 1 (integer-decode-float number))))
        (if (>= exponent 0)
            (rational number)
            ;; Below a power of two, the floats are twice as close together.
            (let* ((above (expt 2 (- exponent 1)))
                   (below (if (= (decode-float number) 1/2) (/ above 2) above))
                   (middle (+ (rational (abs number)) (/ (- above below) 2))))
              (* (if (< number 0) -1 1) (%%rationalize middle (/ (+ above below) 2))))))
      (%real number)))

(defun float-radix (float)
  "Returns the base of the digits of FLOAT, which is 2."
  (%float float)
  2)

(defun float-digits (float)
  "Returns the number of binary digits in the format of FLOAT."
  (if (%double-p (%float float)) 53 24))

(defun float-precision (float)
  "Returns the number of significant binary digits in FLOAT."
  (integer-length (integer-decode-float float)))

(defun float-sign (float &optional (magnitude (float 1 float)))
  "Returns a float with the sign of FLOAT and the size of MAGNITUDE."
  (if (or (< (%float float) 0) (eql float -0f0) (eql float -0d0))
      (- (abs (%float magnitude)))
      (abs (%float magnitude))))

(defun %float-exponent (float)
  "Returns the least power of two that is above the size of FLOAT, or 0 for zero."
  (let ((exact (abs (rational (%float float)))))
    (+ (integer-length (numerator exact)) (- (integer-length (denominator exact))) 1)))

(defun decode-float (float)
  "Returns the significand of FLOAT, from 1/2 up to 1, its exponent and its sign."
  (let ((exponent (%float-exponent float)))
    (values (scale-float (abs float) (- exponent)) exponent (float-sign float))))

(defun integer-decode-float (float)
  "Returns the significand of FLOAT, its exponent and its sign, all as integers."
  (let ((exponent (if (zerop (%float float))
                      0
                      (max (- (%float-exponent float) (float-digits float))
                           (if (%double-p float) -1074 -149)))))
    (values (/ (abs (rational float)) (expt 2 exponent))
            exponent
            (if (< (float-sign float) 0) -1 1))))

(defun scale-float (float power)
  "Returns FLOAT times 2 to the integer POWER."
  ;; No float survives a greater shift, so there is no need to compute one.
  (let ((scale (expt 2 (max -2200 (min (%integer power) 2200)))))
    (float-sign float (float (* (rational float) scale) float))))

(defconstant pi 3.141592653589793d0
  "The ratio of a circle's circumference to its diameter.")
