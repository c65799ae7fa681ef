;;;; Choosing among the values of forms, and the smallest functions on functions.

(defmacro prog1 (first &body forms)
  "Evaluates FIRST and then FORMS, and returns the value of FIRST."
  (let ((result (gensym "RESULT")))
    `(let ((,result ,first))
       (progn ,@forms)
       ,result)))

(defmacro prog2 (first second &body forms)
  "Evaluates all its forms, and returns the value of SECOND."
  `(prog1 (progn ,first ,second) ,@forms))

(defmacro multiple-value-bind (variables form &body body)
  "Runs BODY with VARIABLES bound to the values of FORM."
  (let ((others (gensym "OTHERS")))
    `(multiple-value-call (lambda (&optional ,@variables &rest ,others)
                            (declare (ignore ,others))
                            ,@body)
       ,form)))

(defmacro multiple-value-list (form)
  "Returns a list of the values of FORM."
  `(multiple-value-call #'list ,form))

(defmacro multiple-value-setq (variables form)
  "Assigns the values of FORM to VARIABLES, and returns the first."
  (mapcar #'%check-variable variables)
  `(values ,(if variables `(setf (values ,@variables) ,form) form)))

(defmacro nth-value (n form)
  "Returns the value of FORM at position N, counting from 0."
  (if (and (integerp n) (<= 0 n) (< n 8))
      (do ((variables (list (gensym)) (cons (gensym) variables))
           (left n (1- left)))
          ((= left 0)
           `(multiple-value-bind ,(reverse variables) ,form ,(car variables))))
      `(nth ,n (multiple-value-list ,form))))

(defun identity (object)
  "Returns OBJECT."
  object)

(defun complement (function)
  "Returns a function that is true where FUNCTION is false."
  (let ((function (%function function)))
    (lambda (&rest arguments) (not (apply function arguments)))))

(defun constantly (value)
  "Returns a function that takes any arguments and returns VALUE."
  (lambda (&rest arguments)
    (declare (ignore arguments))
    value))
