(defvar *tick* 0)
(defvar *sum* 0)
(defvar *a* 1)
(defvar *b* 2)
(defvar *real* 0.25)

(defstruct point x y)

(define-condition trouble (error) ((code :initarg :code :reader code)))

(declaim (notinline note opaque among))

(defun opaque (value) value)

(defun among (&rest choices) (nth (mod *tick* (length choices)) choices))

(defun digest (value)
  (etypecase value
    (integer (mod value 1000003))
    (ratio (+ (digest (numerator value)) (digest (denominator value))))
    (float (+ (float-digits value) (digest (rational value))))
    (cons (+ (* 3 (digest (car value))) (digest (cdr value))))
    (symbol (length (symbol-name value)))))

(defun note (value)
  "Makes what is printed depend on VALUE, and on when it was noted."
  (setq *sum* (mod (+ (* *sum* 31) (digest value)) 1000000007))
  value)

(defun tame (number)
  "Keeps the type of NUMBER, but keeps it from growing without end."
  (cond ((integerp number) (rem number 18446744073709551629))
        ((rationalp number) (/ (rem (numerator number) 1009) (1+ (mod (denominator number) 7))))
        ((< 1e-3 (abs number) 1e6) number)
        (t (float 3/2 number))))

(defun nonzero (number) (if (zerop number) 7 number))

(defun call (function &rest arguments) (apply function arguments))

(defun some-values (count &rest values) (values-list (subseq values 0 (mod count 4))))

(defun integer-of (value) (if (integerp value) value (digest value)))
