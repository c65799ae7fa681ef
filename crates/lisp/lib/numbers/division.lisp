;;;; Division with a whole quotient. The other ways to round correct what TRUNCATE gives.

(defun %quotient (number divisor)
  "Returns the quotient of two reals, rounded towards zero."
  (if (and (%fixnump number) (%fixnump divisor))
      (%%quotient number divisor)
      (%real-quotient number divisor)))

(defun %real-quotient (number divisor)
  (cond ((and (integerp number) (integerp divisor)) (%%quotient number divisor))
        (t (%%inexact->exact (%%truncate (/ (%real number) (%real divisor)))))))

(defun truncate (number &optional (divisor 1))
  "Returns the quotient rounded towards zero, and the remainder."
  (let ((quotient (%quotient number divisor)))
    (values quotient (- number (* quotient divisor)))))

(defun floor (number &optional (divisor 1))
  "Returns the quotient rounded down, and the remainder."
  (let* ((quotient (%quotient number divisor))
         (remainder (- number (* quotient divisor))))
    (if (if (< divisor 0) (> remainder 0) (< remainder 0))
        (values (- quotient 1) (+ remainder divisor))
        (values quotient remainder))))

(defun ceiling (number &optional (divisor 1))
  "Returns the quotient rounded up, and the remainder."
  (multiple-value-bind (quotient remainder) (truncate number divisor)
    (if (if (< divisor 0) (< remainder 0) (> remainder 0))
        (values (+ quotient 1) (- remainder divisor))
        (values quotient remainder))))

(defun round (number &optional (divisor 1))
  "Returns the integer nearest to the quotient, the even one in a tie, and the remainder."
  (multiple-value-bind (quotient remainder) (truncate number divisor)
    (let ((excess (- (* (abs remainder) 2) (abs divisor))))
      (cond ((or (< excess 0) (and (= excess 0) (evenp quotient))) (values quotient remainder))
            ((eq (< remainder 0) (< divisor 0)) (values (+ quotient 1) (- remainder divisor)))
            (t (values (- quotient 1) (+ remainder divisor)))))))

(defun %open-remainder (form arguments instruction rounding)
  "Returns a form that uses INSTRUCTION on two integers, and else the function ROUNDING."
  (if (eq (length arguments) 2)
      `(let ((%number ,(car arguments))
             (%divisor ,(cadr arguments)))
         (if (and (integerp %number) (integerp %divisor))
             (,instruction %number %divisor)
             (%remainder-by #',rounding %number %divisor)))
      form))

(defun %remainder-by (rounding number divisor)
  (nth-value 1 (funcall rounding number divisor)))

(define-compiler-macro mod (&whole form &rest arguments)
  (%open-remainder form arguments '%%modulo 'floor))

(define-compiler-macro rem (&whole form &rest arguments)
  (%open-remainder form arguments '%%remainder 'truncate))

(defun mod (number divisor)
  "Returns the remainder that FLOOR gives."
  (mod number divisor))

(defun rem (number divisor)
  "Returns the remainder that TRUNCATE gives."
  (rem number divisor))

(defun %float-quotient (rounding number divisor)
  (multiple-value-bind (quotient remainder) (funcall rounding number divisor)
    (let ((float (%like quotient remainder)))
      (values (if (floatp remainder) (float-sign (/ number divisor) float) float) remainder))))

(defun ftruncate (number &optional (divisor 1))
  "Like TRUNCATE, but the quotient is a float."
  (%float-quotient #'truncate number divisor))

(defun ffloor (number &optional (divisor 1))
  "Like FLOOR, but the quotient is a float."
  (%float-quotient #'floor number divisor))

(defun fceiling (number &optional (divisor 1))
  "Like CEILING, but the quotient is a float."
  (%float-quotient #'ceiling number divisor))

(defun fround (number &optional (divisor 1))
  "Like ROUND, but the quotient is a float."
  (%float-quotient #'round number divisor))

(defun gcd (&optional (a 0) (b 0) &rest more)
  "Returns the greatest common divisor of the integers."
  (%fold #'gcd (%%gcd (%integer a) (%integer b)) more))

(defun lcm (&optional (a 1) (b 1) &rest more)
  "Returns the least common multiple of the integers."
  (%fold #'lcm (%%lcm (%integer a) (%integer b)) more))

(defun numerator (rational)
  "Returns the numerator of RATIONAL in lowest terms."
  (%%numerator (%rational rational)))

(defun denominator (rational)
  "Returns the denominator of RATIONAL in lowest terms."
  (%%denominator (%rational rational)))
