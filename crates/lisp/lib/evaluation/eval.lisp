;;; Evaluation, macros, and what compiled code calls.

(defun eval (form)
  "Evaluates FORM in the null lexical environment."
  (funcall (%compile-form form)))

(defun compile (name &optional (definition (or (and (symbolp name) (macro-function name))
                                               (fdefinition name))))
  "Compiles DEFINITION. With a NAME, makes it that name's function or macro."
  (let* ((warnings '())
         (function (handler-bind ((warning (lambda (warning) (push warning warnings))))
                     (if (functionp definition) definition (eval `(function ,definition))))))
    (cond ((null name))
          ((and (symbolp name) (macro-function name)) (%set-info name :macro function))
          (t (%set-fdefinition name function)))
    (values (or name function)
            (consp warnings)
            (and warnings (notevery (lambda (it) (typep it 'style-warning)) warnings)))))

(defvar *macroexpand-hook* 'funcall
  "The function that is given an expander, a form and an environment, to expand a macro.")

(defun macro-function (symbol &optional environment)
  "Returns the expander of the macro that SYMBOL names, or NIL."
  (let ((global (%info symbol :macro))
        (local (%local-function symbol environment)))
    (cond ((consp local) (car local))
          ((null local) global))))

(defun (setf macro-function) (expander symbol &optional environment)
  (declare (ignore environment))
  (%set-fdefinition symbol)
  (%set-info symbol :macro expander))

(defun %name-symbol (name)
  (cond ((symbolp name) name)
        ((%function-name-p name) (second name))
        (t (%type-error name '(or symbol (cons (eql setf) (cons symbol null)))))))

(defun %compiler-macro-key (name)
  (if (consp name) :setter-compiler-macro :compiler-macro))

(defun compiler-macro-function (name &optional environment)
  "Returns the expander of the compiler macro for NAME, or NIL."
  (let ((expander (%info (%name-symbol name) (%compiler-macro-key name))))
    (and (not (%local-function name environment)) expander)))

(defun (setf compiler-macro-function) (expander name &optional environment)
  (declare (ignore environment))
  (%set-info (%name-symbol name) (%compiler-macro-key name) expander))

(defun %call-operands (form)
  (if (eq (car form) 'funcall) (cddr form) (cdr form)))

;; A list of the expansion of SYMBOL, if that is a symbol macro.
(defun %symbol-macro (symbol environment)
  (let ((local (%local-variable symbol environment)))
    (cond ((consp local) local)
          ((null local) (%info symbol :symbol-macro)))))

(defun macroexpand-1 (form &optional environment)
  "Expands FORM once if it is a macro form. Also returns whether it was."
  (let ((expander (cond ((symbolp form)
                         (let ((found (%symbol-macro form environment)))
                           (and found
                                (lambda (form environment)
                                  (declare (ignore form environment))
                                  (car found)))))
                        ((and (consp form) (symbolp (car form)))
                         (macro-function (car form) environment)))))
    (if expander
        (values (funcall *macroexpand-hook* expander form environment) t)
        (values form nil))))

(defun %count-expansion (count form)
  "Returns COUNT plus one, unless FORM has been expanded so often that it will never end."
  (if (< count 20000)
      (1+ count)
      (%program-error "The expansion of ~S goes on for over ~A steps"
                      (if (consp form) (car form) form) count)))

(defun %macroexpand (form environment count)
  (multiple-value-bind (expansion expandedp) (macroexpand-1 form environment)
    (if expandedp
        (%macroexpand expansion environment (%count-expansion count form))
        (values form (> count 0)))))

(defun macroexpand (form &optional environment)
  "Expands FORM until it is no macro form. Also returns whether it was one."
  (%macroexpand form environment 0))

(defun constantp (form &optional environment)
  "Returns true if FORM is known always to have the same value."
  (cond ((symbolp form)
         (and (or (keywordp form) (eq form t) (null form) (%info form :constant))
              (not (%local-variable form environment))))
        ((consp form) (and (eq (car form) 'quote) (consp (cdr form)) (null (cddr form))))
        (t t)))

;; Returns the forms of BODY, its declarations and its documentation string.
(defun %parse-body (body &optional documentation-p)
  (labels ((scan (forms declarations documentation)
             (let ((first (car forms)))
               (cond ((and (consp first) (eq (car first) 'declare))
                      (scan (cdr forms) (cons first declarations) documentation))
                     ((and documentation-p (simple-string-p first) (cdr forms) (not documentation))
                      (scan (cdr forms) declarations first))
                     (t (values forms (nreverse declarations) documentation))))))
    (scan body nil nil)))

(defmacro lambda (&whole form lambda-list &body body)
  "Stands for (FUNCTION (LAMBDA ...))."
  (declare (ignore lambda-list body))
  `(function ,form))

;; The handler of every prompt that an exit goes to.
(defun %land (continuation values)
  (declare (ignore continuation))
  (if (and values (null (cdr values)))
      (car values)
      (%apply #'values values)))

;; Scheme's continuations can go back into BODY, as its guard does, but CLEANUP runs only once.
(defun %protect (body cleanup)
  (%dynamic-wind #'values body
                 (lambda ()
                   (let ((pending cleanup))
                     (setq cleanup #'values)
                     (funcall pending)))))

(defun %progv (symbols values thunk)
  (if (endp symbols)
      (funcall thunk)
      (%with-fluid (%changeable-fluid (car symbols))
                   (if (endp values) (%no-value) (car values))
                   (lambda () (%progv (cdr symbols) (cdr values) thunk)))))

(defun %wrong-record (object name)
  (%type-error object
               (cond ((eq name '%hash-table) 'hash-table)
                     ((eq name '%array) 'array)
                     ((eq name '%stream) 'stream)
                     ((eq name '%pathname) 'pathname)
                     ((eq name '%readtable) 'readtable)
                     ((eq name '%random-state) 'random-state)
                     ((eq name '%restart) 'restart)
                     (t `(satisfies ,(%intern (%%string-append (symbol-name name) "-P")
                                              (symbol-package name)))))))
