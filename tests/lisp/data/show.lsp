;;;; What the tests in this folder share.

(defmacro show (&body forms)
  "Prints a line for each of FORMS: its values, or the kind of error that it signals."
  `(progn ,@(mapcar (lambda (form) `(show-outcome ',form)) forms)))

(defun show-outcome (form)
  (let ((*print-pretty* nil))
    (format t "~(~a~): ~{~s~^, ~}~%"
            (first form)
            (handler-case (multiple-value-list (eval form))
              (type-error () '(:type-error))
              (program-error () '(:program-error))
              (arithmetic-error (condition) (list (type-of condition)))
              (error () '(:error))))))

(defun range (from to)
  (if (> from to) nil (cons from (range (1+ from) to))))
