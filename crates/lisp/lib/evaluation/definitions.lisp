;;; The macros that define functions, macros and variables, and proclamations.

(defun %define-function (name function)
  (when (and (symbolp name) (%info name :macro))
    (%set-info name :macro nil))
  (%set-fdefinition name function)
  name)

(defmacro defun (name lambda-list &body body)
  "Defines the global function NAME."
  `(%define-function ',name (%block-lambda ,name ,lambda-list ,@body)))

(defun %define-macro (name expander lambda-list)
  (funcall #'(setf macro-function) expander name)
  ;; The printer indents a body as such.
  (%set-info name :lambda-list lambda-list)
  name)

(defmacro defmacro (name lambda-list &body body)
  "Defines the global macro NAME."
  `(%define-macro ',name (%macro-lambda ,name ,lambda-list ,@body) ',lambda-list))

(defmacro define-compiler-macro (name lambda-list &body body)
  "Defines an expander that may replace calls of the function NAME."
  `(progn (funcall #'(setf compiler-macro-function)
                   (%compiler-macro-lambda ,name ,lambda-list ,@body)
                   ',name)
          ',name))

(defun %define-symbol-macro (symbol expansion)
  (when (or (%info symbol :special) (constantp symbol))
    (%program-error "The variable ~S cannot be a symbol macro." symbol))
  (%set-info symbol :symbol-macro (list expansion))
  symbol)

(defmacro define-symbol-macro (symbol expansion)
  "Makes SYMBOL stand for the form EXPANSION wherever nothing binds it."
  `(%define-symbol-macro ',symbol ',expansion))

(defun %declare-variable (name documentation)
  (when (%info name :symbol-macro)
    (%program-error "The symbol macro ~S cannot be a variable." name))
  (%set-info name :special t)
  (when documentation
    (%set-info name :variable-documentation documentation))
  name)

(defmacro defvar (name &optional (value nil valuep) documentation)
  "Makes NAME special, and gives it VALUE unless it has one."
  `(progn (%declare-variable ',name ',documentation)
          ,(if valuep `(progn (unless (boundp ',name) (set ',name ,value)) ',name) `',name)))

(defmacro defparameter (name value &optional documentation)
  "Makes NAME special, and gives it VALUE."
  `(progn (%declare-variable ',name ',documentation)
          (progn (set ',name ,value) ',name)))

(defun %define-constant (name value documentation)
  (when (and (constantp name) (not (eql value (symbol-value name))))
    (cerror "Give it the new value." "The constant ~S is being redefined (from ~S to ~S)."
            name (symbol-value name) value))
  (%declare-variable name documentation)
  (%set-info name :constant nil)
  (set name value)
  (%set-info name :constant t)
  name)

(defmacro defconstant (name value &optional documentation)
  "Makes NAME a constant with VALUE."
  `(%define-constant ',name ,value ',documentation))

(defun proclaim (specifier)
  "Makes a global declaration. Only SPECIAL, INLINE and NOTINLINE have an effect."
  (unless (and (consp specifier) (%%list? specifier))
    (%type-error specifier '(and cons (satisfies %%list?))))
  (let ((kind (car specifier)))
    (dolist (name (cdr specifier))
      (cond ((eq kind 'special) (%declare-variable name nil))
            ((eq kind 'inline) (%set-info (%name-symbol name) :notinline nil))
            ((eq kind 'notinline) (%set-info (%name-symbol name) :notinline t))
            ((eq kind 'declaration) (%set-info name :declaration t))))
    (%check-declaration specifier)))

;; The compiler calls this for each kind of declaration that is not a standard symbol.
(defun %check-declaration (specifier)
  (let ((kind (car specifier)))
    (unless (or (not (symbolp kind)) (%standard-symbol-p kind) (%info kind :declaration)
                (%info kind :type) (find-class kind nil))
      (warn "unrecognized declaration ~S" specifier))))

(defmacro declaim (&rest specifiers)
  "Proclaims each of SPECIFIERS."
  `(progn ,@(mapcar (lambda (specifier) `(proclaim ',specifier)) specifiers)))
