;;;; Looking at functions, objects and the heap.

(defun disassemble (function)
  "Prints the bytecode of FUNCTION, which may also be a name or a lambda expression."
  (let ((function (cond ((functionp function) function)
                        ((typep function '(cons (eql lambda))) (compile nil function))
                        (t (fdefinition function)))))
    (format t "~&~:[~S is a primitive.~%~;~:*~A~]"
            (%from-host (funcall (%host-value "%disassemble") function)) function)))

(defun inspect (object)
  "Describes OBJECT."
  (describe object))

(defun room (&optional detail)
  "Prints how much of the heap is in use."
  (declare (ignore detail))
  (funcall (%host-value "gc"))
  (format t "~&~:D bytes are in use.~%"
          (cdr (assoc "heap-size" (funcall (%host-value "gc-stats")) :test #'string=)))
  (values))
