;;; A module in Lisp that has no package of its own.

(defparameter *inch* 2.5)

(defun centimetres (inches)
  (* inches *inch*))
