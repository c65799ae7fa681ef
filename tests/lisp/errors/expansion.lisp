;; stress: 2000
;; error: expansion.lisp:6:3
;;; An error in a macro of the library's is reported at the macro form.

(defun broken ()
  (loop for x upon 3))
