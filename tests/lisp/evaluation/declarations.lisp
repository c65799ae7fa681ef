;; stress: 2000
;; Only an unknown declaration draws a warning.

(defun warnsp (declaration)
  (let ((*error-output* (make-broadcast-stream)))
    (nth-value 1 (compile nil `(lambda (x) (declare ,declaration) x)))))

(deftype small () '(integer 0 9))
(defstruct box)
(declaim (declaration remark))

(assert (warnsp '(unheard-of x)))
(assert (notany #'warnsp '((small x) (box x) (fixnum x) ((integer 0) x) (remark x) (ignorable x))))
