;;;; Has every definition of the lazy library compiled, and prints how many there are.

(defun force (definer name)
  (ecase definer
    ((defun defgeneric defmethod) (functionp (fdefinition name)))
    ((defmacro define-modify-macro) (macro-function name))
    (define-compiler-macro (compiler-macro-function name))
    ((defvar defparameter defconstant) (system::%info name :special))
    ((defsetf define-setf-expander) (system::%info name :setf-expander))
    (deftype (system::%info name :type))
    ((defclass define-condition) (find-class name))
    (system::%defrecord (fdefinition (intern (format nil "~A-P" name))))
    (system::%define-family (every #'fdefinition name))))

(let ((*package* (find-package :system))
      (count 0))
  (dolist (file (directory "crates/lisp/lib/*/*.lisp"))
    (with-open-file (stream file)
      (loop for (definer name) = (read stream nil)
            while definer
            do (assert (force definer name) () "~A does not define ~S." file name)
               (incf count))))
  (princ count))
