;;;; DEFMETHOD. A method is compiled as a function of its next method, so that an effective method
;;;; is a chain of closures and a call passes nothing but its arguments.

(defun %may-use-next-method-p (tree environment)
  "Returns whether TREE names the next method, or has a program's macro, which might."
  (cond ((consp tree)
         (and (not (%literal-p tree))
              (do ((tail tree (cdr tail)))
                  ((atom tail))
                (when (%may-use-next-method-p (car tail) environment) (return t)))))
        ((or (not (symbolp tree)) (%literal-p tree)) nil)
        ((member tree '(call-next-method next-method-p macrolet symbol-macrolet)))
        ((eq (symbol-package tree) (symbol-package 'lambda)) nil)
        (t (or (macro-function tree environment) (not (%variable-p tree environment))))))

(defun %split-specialized-lambda-list (lambda-list)
  "Returns the required variables, forms for their specializers, and the other parameters."
  (let ((variables nil) (specializers nil))
    (do ((tail lambda-list (cdr tail)))
        ((or (null tail) (member (car tail) lambda-list-keywords))
         (values (nreverse variables) (nreverse specializers) tail))
      (destructuring-bind (variable &optional (specializer t)) (%key-list (car tail))
        (push variable variables)
        (push (cond ((atom specializer) `',specializer)
                    ((eq (car specializer) 'eql)
                     (destructuring-bind (form) (cdr specializer) `(list 'eql ,form)))
                    (t (%program-error "~S is not a valid specializer." specializer)))
              specializers)))))

(defun %allowing-other-keys (parameters)
  "The generic function checks the keywords, for all applicable methods together."
  (if (and (member '&key parameters) (not (member '&allow-other-keys parameters)))
      (let ((aux (member '&aux parameters)))
        `(,@(ldiff parameters aux) &allow-other-keys ,@aux))
      parameters))

(defun %no-next-method-function (method)
  (lambda (&rest arguments)
    (apply #'no-next-method (%generic-function (%method-generic method)) method arguments)))

(defun %method-lambda-with-next (name variables others body)
  "Returns a method's function, which keeps the original arguments for CALL-NEXT-METHOD."
  (let ((arguments (mapcar #'copy-symbol variables))
        (more (and others (list (gensym "MORE"))))
        (caller (if others 'apply 'funcall)))
    `(%named-lambda ,name (,@arguments ,@(and more `(&rest ,@more)))
       (flet ((call-next-method (&rest replacements)
                (let ((next (or %next (%no-next-method-function %method))))
                  (if replacements (apply next replacements) (,caller next ,@arguments ,@more))))
              (next-method-p ()
                (and %next t)))
         ,(if others
              `(apply (%named-lambda ,name (,@variables ,@others) ,@body) ,@arguments ,@more)
              `(let ,(%pair-up variables arguments) ,@body))))))

(defun %method-form (name description environment)
  "Returns a form that makes the method for the qualifiers, lambda list and body in DESCRIPTION."
  (let ((qualifiers nil))
    (do () ((listp (car description)))
      (push (pop description) qualifiers))
    (destructuring-bind (lambda-list &rest body) description
      (multiple-value-bind (variables specializers others)
          (%split-specialized-lambda-list lambda-list)
        (multiple-value-bind (forms declarations documentation) (%parse-body body t)
          (let ((parameters (%allowing-other-keys others))
                (body `(,@declarations (block ,(if (consp name) (cadr name) name) ,@forms))))
            `(%new-method ',(nreverse qualifiers) (list ,@specializers) '(,@variables ,@others)
                          (lambda (%next %method)
                            ,(if (%may-use-next-method-p `(,others ,@forms) environment)
                                 (%method-lambda-with-next name variables parameters body)
                                 `(%named-lambda ,name (,@variables ,@parameters) ,@body)))
                          ,documentation)))))))

(defmacro defmethod (name &rest description &environment environment)
  "Defines a method of the generic function NAME, which is made if there is none."
  `(%add-method (%generic-named ',name) ,(%method-form name description environment)))

(defun call-next-method (&rest arguments)
  "In a method, calls the next one, with ARGUMENTS if there are any and else with the same."
  (declare (ignore arguments))
  (error "CALL-NEXT-METHOD was called outside a method."))

(defun next-method-p ()
  "In a method, returns whether there is a next one."
  (error "NEXT-METHOD-P was called outside a method."))

(defgeneric no-next-method (function method &rest arguments)
  (:documentation "Is called when CALL-NEXT-METHOD has no method to call.")
  (:method (function method &rest arguments)
    (error "There is no next method for the generic function~%  ~S~%~
            when called from method~%  ~S~%with arguments~%  ~S."
           function method arguments)))
