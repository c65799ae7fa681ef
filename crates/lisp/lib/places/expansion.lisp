;;;; How a place is read and written, and the macros that define new kinds of place.
;;;;
;;;; An expander is a function of a place and an environment, kept under :SETF-EXPANDER. The whole
;;;; library uses SETF, so what it calls is written with only what the compiler itself knows.

(defun %literal-p (form)
  (cond ((consp form) (eq (car form) 'quote))
        ((symbolp form) (or (null form) (eq form t) (keywordp form)))
        (t t)))

(defun %variable-p (form environment)
  "Returns whether FORM is a symbol that is not a symbol macro."
  (and (symbolp form) (eq (macroexpand-1 form environment) form)))

(defun %check-variable (form)
  (unless (symbolp form)
    (%program-error "~S is not the name of a variable." form)))

(defun %pair-up (variables forms)
  (and variables
       (cons (list (car variables) (car forms)) (%pair-up (cdr variables) (cdr forms)))))

(defun %name-arguments (arguments)
  "Returns temporaries for the ARGUMENTS that need one, their forms, and what stands for each."
  (if (null arguments)
      (values nil nil nil)
      (multiple-value-bind (temporaries forms names) (%name-arguments (cdr arguments))
        (if (%literal-p (car arguments))
            (values temporaries forms (cons (car arguments) names))
            (let ((name (gensym)))
              (values (cons name temporaries) (cons (car arguments) forms) (cons name names)))))))

(defun %call-expansion (place make-writer)
  "Expands a PLACE whose arguments are all evaluated. MAKE-WRITER gets the new value and those."
  (multiple-value-bind (temporaries forms arguments) (%name-arguments (cdr place))
    (let ((new (gensym "NEW")))
      (values temporaries forms (list new)
              (funcall make-writer new arguments)
              (cons (car place) arguments)))))

(defun get-setf-expansion (place &optional environment)
  "Returns the temporaries of PLACE, their forms, its store variables, its writer and its reader."
  (%setf-expansion place environment 0))

(defun %setf-expansion (place environment count)
  (let ((expander (and (consp place)
                       (symbolp (car place))
                       (not (%local-function-p (car place) environment))
                       (%info (car place) :setf-expander))))
    (if expander
        (funcall expander place environment)
        (multiple-value-bind (expansion expanded-p) (macroexpand-1 place environment)
          (cond (expanded-p (%setf-expansion expansion environment (%count-expansion count place)))
                ((symbolp place)
                 (let ((new (gensym "NEW")))
                   (values nil nil (list new) `(setq ,place ,new) place)))
                ((and (consp place) (symbolp (car place)))
                 (%call-expansion place
                                  (lambda (new arguments)
                                    `(funcall #'(setf ,(car place)) ,new ,@arguments))))
                (t (%program-error "~S is not a place." place)))))))

(defun %bind-stores (stores form &rest body)
  (if (and stores (null (cdr stores)))
      `(let ((,(car stores) ,form)) ,@body)
      `(multiple-value-bind ,stores ,form ,@body)))

(defun %with-bindings (bindings form)
  (if bindings `(let* ,bindings ,form) form))

(defun %update (place environment compute &optional before after)
  "Returns a form that stores in PLACE the form that COMPUTE makes of its reader.
The bindings BEFORE and AFTER go around those for the subforms of PLACE."
  (if (%variable-p place environment)
      (%with-bindings (append before after) `(setq ,place ,(funcall compute place)))
      (multiple-value-bind (temporaries forms stores writer reader)
          (get-setf-expansion place environment)
        (%with-bindings (append before (%pair-up temporaries forms) after)
                        (%bind-stores stores (funcall compute reader) writer)))))

(defun %modify (place environment function arguments)
  "Returns a form that applies FUNCTION to PLACE and ARGUMENTS, and stores the result there."
  (multiple-value-bind (temporaries forms names) (%name-arguments arguments)
    (%update place environment (lambda (reader) `(,function ,reader ,@names))
             nil (%pair-up temporaries forms))))

;;; Defining places

(defun %install-setf-expander (name expander documentation)
  (%set-info name :setf-expander expander)
  (%set-documentation name 'setf documentation)
  name)

(defun %setf-definition (name expander documentation)
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (%install-setf-expander ',name ,expander ,documentation)))

(defmacro define-setf-expander (name lambda-list &body body)
  "Defines how to compute the five values of GET-SETF-EXPANSION for calls of NAME."
  (multiple-value-bind (forms declarations documentation) (%parse-body body t)
    (%setf-definition name `(%macro-lambda ,name ,lambda-list ,@declarations ,@forms)
                      documentation)))

(defun %updater-expander (updater)
  (lambda (place environment)
    (declare (ignore environment))
    (%call-expansion place (lambda (new arguments) `(,updater ,@arguments ,new)))))

(defun %template-expander (store-count template)
  "TEMPLATE is a macro function for a form that has the store variables before the arguments."
  (lambda (place environment)
    (multiple-value-bind (temporaries forms arguments) (%name-arguments (cdr place))
      (do ((stores nil (cons (gensym "NEW") stores)))
          ((= (length stores) store-count)
           (values temporaries forms stores
                   (funcall template `(,(car place) ,@stores ,@arguments) environment)
                   (cons (car place) arguments)))))))

(defmacro defsetf (name updater-or-lambda-list &rest more)
  "Defines how to store in calls of NAME: by an updating function, or by a template."
  (if (listp updater-or-lambda-list)
      (destructuring-bind (stores &rest body) more
        (multiple-value-bind (forms declarations documentation) (%parse-body body t)
          (%setf-definition name
                            `(%template-expander
                              ,(length stores)
                              (%macro-lambda ,name (,@stores ,@updater-or-lambda-list)
                                ,@declarations ,@forms))
                            documentation)))
      (destructuring-bind (&optional documentation) more
        (%setf-definition name `(%updater-expander ',updater-or-lambda-list) documentation))))

(defun %argument-list-form (lambda-list)
  "Returns a form for the list of what the parameters in LAMBDA-LIST hold."
  (let ((parameter (car lambda-list)))
    (cond ((null lambda-list) nil)
          ((eq parameter '&rest) (cadr lambda-list))
          ((eq parameter '&optional) (%argument-list-form (cdr lambda-list)))
          (t `(cons ,(if (consp parameter) (car parameter) parameter)
                    ,(%argument-list-form (cdr lambda-list)))))))

(defmacro define-modify-macro (name lambda-list function &optional documentation)
  "Defines a macro that replaces the value of a place by what FUNCTION makes of it."
  (let ((place (gensym "PLACE")) (environment (gensym "ENVIRONMENT")))
    `(defmacro ,name (&environment ,environment ,place ,@lambda-list)
       ,@(and documentation (list documentation))
       (%modify ,place ,environment ',function ,(%argument-list-form lambda-list)))))
