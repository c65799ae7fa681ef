;;;; TRACE, which puts a function that reports each call in place of a global one.

(defvar %*traced* nil
  "For each traced function, a list of its name, its tracer and its own definition.")

(defvar %*trace-depth* 0)

(defun %report-trace (control &rest arguments)
  (format *trace-output* "~&~v@T~D: ~?~%" (* 2 (1+ %*trace-depth*)) %*trace-depth*
          control arguments))

(defun %tracer (name function)
  (lambda (&rest arguments)
    (%report-trace "~S" (cons name arguments))
    (let ((values (let ((%*trace-depth* (1+ %*trace-depth*)))
                    (multiple-value-list (apply function arguments)))))
      (%report-trace "~S returned~{ ~S~}" name values)
      (values-list values))))

(defun %traced-names ()
  (mapcar #'first %*traced*))

(defun %untrace (name)
  (let ((entry (assoc name %*traced* :test #'equal)))
    (when (and entry (fboundp name) (eq (fdefinition name) (second entry)))
      (setf (fdefinition name) (third entry)))
    (setq %*traced* (remove entry %*traced*))))

(defun %trace (name)
  (when (or (%operator-p name) (%standard-symbol-p (%name-symbol name)))
    (error "~S cannot be traced, since it is not one of the program's functions." name))
  (%untrace name)
  (let* ((function (fdefinition name)) (tracer (%tracer name function)))
    (push (list name tracer function) %*traced*)
    (setf (fdefinition name) tracer)))

(defmacro trace (&rest names)
  "Reports the calls of the functions NAMES. With none, returns the names of those that are traced."
  (if names `(mapc #'%trace ',names) '(%traced-names)))

(defmacro untrace (&rest names)
  "Stops reporting the calls of the functions NAMES, or with none, of all."
  `(progn (mapc #'%untrace ,(if names `',names '(%traced-names)))
          t))

(defmacro step (form)
  "Evaluates FORM. To go through it step by step, use the debugger."
  `(let () ,form))
