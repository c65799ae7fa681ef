;;;; Where a list that looks like code is broken into lines.

(defun %code-style (operator)
  "Returns how many arguments come before the body, or NIL if all line up, and the kind of break."
  (case operator
    ((let let* flet labels macrolet symbol-macrolet handler-bind) (values 1 :mandatory))
    ((progn locally) (values 0 :linear))
    ((lambda when unless block catch dolist dotimes case ecase typecase etypecase prog1
       unwind-protect eval-when with-open-file with-output-to-string)
     (values 1 :linear))
    ((defun defmacro multiple-value-bind destructuring-bind) (values 2 :linear))
    ((if declare) (values nil :mandatory))
    (cond (values nil :linear))
    ((setq setf psetq psetf) (values nil :pairs))
    (t (values nil :fill))))

(defun %mark-argument (operator index stream)
  "Marks the place before element INDEX of a form."
  (multiple-value-bind (header break) (%code-style operator)
    (cond ((and header (> index header))
           (%mark-layout :indent stream)
           (%mark-layout break stream))
          ((= index 1)
           (when (or (eq break :fill) (eq operator 'cond))
             (%mark-layout break stream))
           (%mark-layout :align stream))
          ((eq break :pairs) (%mark-layout (if (oddp index) :mandatory :fill) stream))
          (t (%mark-layout (if header :fill break) stream)))))

(defun %variable-list-p (operator index)
  "Returns whether element INDEX of a form is a list of variables, and so is written () if empty."
  (case operator
    ((let let* lambda) (= index 1))
    ((defun defmacro) (= index 2))))
