;;; Symbols and their values.

(defun symbolp (object)
  "Returns true if OBJECT is a symbol."
  (symbolp object))

(defun keywordp (object)
  "Returns true if OBJECT is a keyword."
  (keywordp object))

(defun symbol-value (symbol)
  "Returns the value of SYMBOL as a special variable."
  (%fluid-ref (%symbol-fluid symbol)))

(defun set (symbol value)
  "Sets the value of SYMBOL as a special variable."
  (%fluid-set (%changeable-fluid symbol) value)
  value)

(defun (setf symbol-value) (value symbol)
  (set symbol value))

(defun remprop (symbol indicator)
  "Removes the property of SYMBOL that has INDICATOR. Returns true if there was one."
  (remf (symbol-plist symbol) indicator))

(defun %name-string (name)
  (cond ((simple-string-p name) name)
        ((stringp name) (%simple-string name))
        (t (%type-error name 'string))))

(defun make-symbol (name)
  "Returns a new symbol with NAME and no package."
  (%make-symbol (%name-string name)))

(defun copy-symbol (symbol &optional copy-properties)
  "Returns a new symbol with the name of SYMBOL, and perhaps its value, function and properties."
  (let ((copy (make-symbol (symbol-name symbol))))
    (when copy-properties
      (when (boundp symbol) (set copy (symbol-value symbol)))
      (when (fboundp symbol) (%set-fdefinition copy (fdefinition symbol)))
      (setf (symbol-plist copy) (copy-list (symbol-plist symbol))))
    copy))

(defvar *gensym-counter* 1
  "The number for the next symbol that GENSYM makes.")

(defun gensym (&optional (prefix "G"))
  "Returns a new symbol with no package, named by PREFIX and a number."
  (let ((number (if (integerp prefix) prefix *gensym-counter*)))
    (unless (and (integerp number) (>= number 0))
      (%type-error number '(integer 0)))
    (if (integerp prefix)
        (%numbered-symbol "G" number)
        (let ((symbol (%numbered-symbol (%name-string prefix) number)))
          (setq *gensym-counter* (1+ number))
          symbol))))

(defvar %gentemp-counter 0)

(defun gentemp (&optional (prefix "T") (package *package*))
  "Interns a new symbol in PACKAGE, named by PREFIX and a number."
  (let ((name (symbol-name (%numbered-symbol (%name-string prefix) (incf %gentemp-counter)))))
    (multiple-value-bind (symbol status) (intern name package)
      (if status (gentemp prefix package) symbol))))

(defvar *features* (list :tercet :common-lisp :ansi-cl :ieee-floating-point :64-bit :unix)
  "The features that #+ and #- test for.")
