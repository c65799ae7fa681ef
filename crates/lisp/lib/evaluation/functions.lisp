;;; Functions as objects, and their names.

(defun funcall (function &rest arguments)
  "Calls FUNCTION with ARGUMENTS."
  (apply function arguments))

(defun apply (function argument &rest arguments)
  "Calls FUNCTION with the arguments, of which the last is a list of more."
  (apply function (apply #'list* argument arguments)))

(defun values-list (list)
  "Returns the items of LIST as values."
  (%apply #'values list))

(defun eq (a b)
  "Returns true if A and B are the same object."
  (eq a b))

(defun eql (a b)
  "Returns true if A and B are the same object, or the same number of the same type."
  (eql a b))

(defun functionp (object)
  "Returns true if OBJECT is a function."
  (functionp object))

(defun compiled-function-p (object)
  "Returns true if OBJECT is a function, and no generic one."
  (and (functionp object) (not (%%%as-struct object))))

(defun function-lambda-expression (function)
  "Returns NIL, since no source is kept, then T, and then NIL."
  (unless (functionp function) (%type-error function 'function))
  (values nil t nil))

(defun %operator-p (name)
  (and (symbolp name) (or (%info name :macro) (special-operator-p name))))

(defun fboundp (name)
  "Returns true if NAME names a global function, a macro or a special operator."
  (%name-symbol name)
  (and (or (%operator-p name) (%fdefinition name)) t))

(defun fdefinition (name)
  "Returns the global function that NAME names."
  (%name-symbol name)
  (flet ((fail (&rest arguments)
           (declare (ignore arguments))
           (error 'undefined-function :name name)))
    (or (%fdefinition name)
        (if (%operator-p name) #'fail (fail)))))

(defun (setf fdefinition) (function name)
  (%name-symbol name)
  (%define-function name function)
  function)

(defun fmakunbound (name)
  "Takes away the global function or macro that NAME names."
  (%name-symbol name)
  (when (symbolp name) (%set-info name :macro nil))
  (%set-fdefinition name)
  name)

(defun symbol-function (symbol)
  "Returns the global function that SYMBOL names."
  (if (symbolp symbol) (fdefinition symbol) (%type-error symbol 'symbol)))

(defun (setf symbol-function) (function symbol)
  (unless (symbolp symbol) (%type-error symbol 'symbol))
  (funcall #'(setf fdefinition) function symbol))

(defconstant call-arguments-limit 32768
  "One more than the number of arguments that a call is sure to take.")

(defconstant lambda-parameters-limit 4096
  "One more than the number of parameters that a function is sure to take.")

(defconstant multiple-values-limit 32768
  "One more than the number of values that a function is sure to return.")

(defconstant lambda-list-keywords
    '(&allow-other-keys &aux &body &environment &key &optional &rest &whole)
  "The symbols that have a meaning in lambda lists.")
