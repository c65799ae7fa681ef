;; stress: 2000
;; Floats divide, and ties are sorted, as in SBCL.

(declaim (notinline opaque))
(defun opaque (value) value)

(defun quotient (a b)
  (handler-case (/ a b)
    (arithmetic-error (error) (list (type-of error) (arithmetic-error-operands error)))))

(dotimes (i 2000) (assert (= (quotient (* i 2.0) 2.0) i)))
(assert (equal (quotient 1 0.0) '(division-by-zero (1.0 0.0))))
(assert (equal (quotient 1.5 -0d0) '(division-by-zero (1.5d0 -0d0))))
(assert (equal (quotient 0d0 0d0) '(floating-point-invalid-operation (0d0 0d0))))
(assert (equal (quotient 1 0) '(division-by-zero (1 0))))
(assert (typep (nth-value 1 (ignore-errors (reduce #'/ (opaque '(1.0 0.0))))) 'division-by-zero))
(assert (handler-case (null (opaque (/ (opaque 1.0) 0.0))) (division-by-zero () t)))

;; An exact operand becomes a single before it is added to one.
(defun sum (a b) (+ a b))
(dotimes (i 2000) (assert (eql (sum 16777217 0.5) 1.6777216e7)))
(assert (eql (sum 2/3 0.1) 0.7666667))

(assert (eql (log (opaque 2.9) 10) 0.462398))
(assert (eql (log (opaque 1000d0) 10) 2.9999999999999996d0))
(defun cube (x) (expt x 3))
(assert (eql (cube 2.9) 24.389004))
(assert (eql (expt (opaque 2) -3) 1/8))

(assert (equal (sort (copy-seq "aBAbaCc") #'char-lessp) "aaAbBcC"))
