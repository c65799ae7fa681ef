;;; Modules, and what programs ask about a file compiler, of which there is none.

(defvar *modules* nil "The names of the modules that have been provided.")

(defun provide (name)
  "Notes that the module NAME has been loaded."
  (pushnew (string name) *modules* :test #'string=)
  t)

(defun require (name &optional files)
  "Loads FILES, a pathname or a list of them, unless the module NAME has been provided."
  (unless (member (string name) *modules* :test #'string=)
    (unless files
      (error "Don't know how to REQUIRE ~A." name))
    (let ((before *modules*))
      (mapc #'load (if (listp files) files (list files)))
      (set-difference *modules* before))))

(defvar *compile-file-pathname* nil "Is NIL, since files are loaded and never compiled.")

(defvar *compile-file-truename* nil "Is NIL, since files are loaded and never compiled.")

(defmacro with-compilation-unit ((&rest options) &body body)
  "Evaluates BODY. The compiler has no warnings to put off."
  `(progn (list ,@options) (let () ,@body)))
