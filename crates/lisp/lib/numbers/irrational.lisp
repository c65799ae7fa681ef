;;;; Powers, logarithms and angles. The shared tower computes them in double precision.

(defun %pole (operation &rest operands)
  (error 'division-by-zero :operation operation :operands operands))

(defun sqrt (number)
  "Returns the principal square root of NUMBER."
  (cond ((%double-p number) (%%sqrt number))
        ((realp number) (%single (%%sqrt number)))
        (t (%complex-sqrt (%like number number)))))

(defun %complex-sqrt (number)
  ;; The tower ignores the sign of a zero on the branch cut.
  (if (< (float-sign (imagpart number)) 0)
      (conjugate (%complex-sqrt (conjugate number)))
      (%like (%%sqrt number) number)))

(defun isqrt (natural)
  "Returns the greatest integer whose square is not above NATURAL."
  (values (%%exact-integer-sqrt (%natural natural))))

(defun exp (number)
  "Returns e to the power NUMBER."
  (%finite (%like (%%exp number) number) 'exp number))

(defun expt (base power)
  "Returns BASE to the given POWER."
  ;; Squares are common, and one of a moderate number cannot overflow.
  (if (and (eq power 2) (realp base) (< -1000000000 base) (< base 1000000000))
      (* base base)
      (%expt base power)))

;; Multiplying is quicker, and rounds as SBCL's code does.
(define-compiler-macro expt (&whole form &optional base power &rest more)
  (if (or more (constantp base))
      form
      (case power
        (3 `(let ((%base ,base)) (* %base %base %base)))
        ((-2 -3) `(/ 1 (expt ,base ,(- power))))
        (t form))))

(defun %expt (base power)
  (cond ((and (integerp base) (%fixnump power) (>= power 0)) (%%expt base power))
        ((eql power 0) (if (%%exact? base) 1 (+ (* base 0) 1)))
        ((and (zerop base) (not (plusp (realpart power)))) (%pole 'expt base power))
        ((and (integerp power) (%%exact? base)) (%%expt base power))
        ((zerop base) (* base power))
        (t (let ((result (%%expt base (if (floatp base) (%double power) power))))
             (%finite (%like result base power) 'expt base power)))))

(defun log (number &optional (base nil base-p))
  "Returns the logarithm of NUMBER to BASE, or else to e."
  (cond ((or (zerop number) (and base-p (= base 1))) (%pole 'log number))
        ((not base-p) (%like (%%log number) number))
        ((zerop base) (%like 0 number base))
        ;; SBCL's two ways to divide, whose rounding shows in the likes of (floor (log n 10)).
        ((or (and (rationalp number) (%double-p base)) (and (%double-p number) (rationalp base)))
         (/ (%%log number 2) (%%log base 2)))
        (t (/ (log number) (log base)))))

(defun atan (y &optional (x nil x-p))
  "Returns the angle whose tangent is Y, or with X the direction of the point (X, Y)."
  (if x-p
      (%like (%%atan (%real y) (%real x)) y x)
      (%like (%%atan y) y)))

(defun phase (number)
  "Returns the direction of NUMBER from zero, from -pi to pi."
  (%like (%%angle number) number))

(defun cis (angle)
  "Returns the complex number at distance one from zero in the direction ANGLE."
  (complex (cos (%real angle)) (sin angle)))

(defun sin (angle) "Returns the sine of ANGLE." (%like (%%sin angle) angle))
(defun cos (angle) "Returns the cosine of ANGLE." (%like (%%cos angle) angle))
(defun tan (angle) "Returns the tangent of ANGLE." (%like (%%tan angle) angle))
(defun asin (z) "Returns the angle whose sine is Z." (%like (%%asin z) z))
(defun acos (z) "Returns the angle whose cosine is Z." (%like (%%acos z) z))
(defun sinh (z) "Returns the hyperbolic sine of Z." (%finite (%like (%%sinh z) z) 'sinh z))
(defun cosh (z) "Returns the hyperbolic cosine of Z." (%finite (%like (%%cosh z) z) 'cosh z))
(defun tanh (z) "Returns the hyperbolic tangent of Z." (%like (%%tanh z) z))
(defun asinh (z) "Returns the number whose hyperbolic sine is Z." (%like (%%asinh z) z))
(defun acosh (z) "Returns the number whose hyperbolic cosine is Z." (%like (%%acosh z) z))

(defun atanh (z)
  "Returns the number whose hyperbolic tangent is Z."
  (if (or (= z 1) (= z -1)) (%pole 'atanh z) (%like (%%atanh z) z)))
