;;;; Conditionals. The compiler knows AND, OR, WHEN, UNLESS and COND itself, so their definitions
;;;; here serve only MACROEXPAND.

(defun not (object)
  "Returns whether OBJECT is NIL."
  (not object))

(defmacro and (&rest forms)
  "Evaluates FORMS until one is false, and returns the last result."
  (cond ((null forms) t)
        ((null (cdr forms)) `(the t ,(car forms)))
        (t `(if ,(car forms) (and ,@(cdr forms)) nil))))

(defmacro or (&rest forms)
  "Evaluates FORMS until one is true, and returns the last result."
  (cond ((null forms) nil)
        ((null (cdr forms)) `(the t ,(car forms)))
        (t (let ((value (gensym)))
             `(let ((,value ,(car forms)))
                (if ,value ,value (or ,@(cdr forms))))))))

(defun %as-one-form (forms)
  (if (cdr forms) `(progn ,@forms) (car forms)))

(defmacro when (test &body forms)
  "Evaluates FORMS if TEST is true."
  `(if ,test ,(%as-one-form forms)))

(defmacro unless (test &body forms)
  "Evaluates FORMS if TEST is false."
  `(if ,test nil ,(%as-one-form forms)))

(defmacro cond (&rest clauses)
  "Evaluates the forms of the first clause whose test is true."
  (when clauses
    (destructuring-bind ((test &rest forms) &rest others) clauses
      (if forms
          `(if ,test ,(%as-one-form forms) (cond ,@others))
          `(or ,test (cond ,@others))))))

;;; CASE, TYPECASE and their kin

(defun %key-list (keys)
  (if (listp keys) keys (list keys)))

(defun %eql-test (variable object)
  (if (and (numberp object) (not (%fixnump object)))
      `(eql ,variable ',object)
      `(eq ,variable ',object)))

(defun %keys-test (variable keys)
  (if (atom keys)
      (and keys (%eql-test variable keys))
      `(or ,@(mapcar (lambda (key) (%eql-test variable key)) keys))))

(defun %typep-test (variable type)
  `(typep ,variable ',type))

(defun %selection (variable clauses make-test failure)
  "Returns a COND over CLAUSES. Only if there is no FAILURE form may the last be a default."
  (labels ((convert (clauses)
             (cond ((null clauses) (and failure `((t ,failure))))
                   ((atom (car clauses))
                    (%program-error "~S is not a valid clause." (car clauses)))
                   ((and (not failure)
                         (null (cdr clauses))
                         (or (eq (caar clauses) t) (eq (caar clauses) 'otherwise)))
                    `((t ,@(or (cdar clauses) '(nil)))))
                   (t (cons `(,(funcall make-test variable (caar clauses))
                              ,@(or (cdar clauses) '(nil)))
                            (convert (cdr clauses)))))))
    `(cond ,@(convert clauses))))

(defun %clause-keys (clauses)
  (and clauses (append (%key-list (caar clauses)) (%clause-keys (cdr clauses)))))

(defun %clause-types (clauses)
  (mapcar #'car clauses))

(defun %plain-selection (form clauses make-test &optional operator type)
  (let ((key (gensym "KEY")))
    `(let ((,key ,form))
       ,(%selection key clauses make-test
                    (and operator `(error (%case-failure ',operator ,key ',type)))))))

(defun %correctable-selection (place environment clauses make-test operator type)
  (let ((key (gensym "KEY")) (done (gensym "DONE")) (retry (gensym "RETRY")))
    (multiple-value-bind (temporaries forms stores writer reader)
        (get-setf-expansion place environment)
      (let ((correction `(%ask-for-value (%case-failure ',operator ,key ',type) ',place)))
        `(let* ,(%pair-up temporaries forms)
           (block ,done
             (tagbody
                ,retry
                (return-from ,done
                  (let ((,key ,reader))
                    ,(%selection key clauses make-test
                                 `(progn ,(%bind-stores stores correction writer)
                                         (go ,retry))))))))))))

(defmacro case (key &body clauses)
  "Evaluates the forms of the first clause that lists the value of KEY."
  (%plain-selection key clauses #'%keys-test))

(defmacro ecase (key &body clauses)
  "Is like CASE, but signals an error if no clause fits."
  (%plain-selection key clauses #'%keys-test 'ecase `(member ,@(%clause-keys clauses))))

(defmacro ccase (place &body clauses &environment environment)
  "Is like ECASE, but lets a handler store another value in PLACE."
  (%correctable-selection place environment clauses #'%keys-test
                          'ccase `(member ,@(%clause-keys clauses))))

(defmacro typecase (key &body clauses)
  "Evaluates the forms of the first clause whose type the value of KEY has."
  (%plain-selection key clauses #'%typep-test))

(defmacro etypecase (key &body clauses)
  "Is like TYPECASE, but signals an error if no clause fits."
  (%plain-selection key clauses #'%typep-test 'etypecase `(or ,@(%clause-types clauses))))

(defmacro ctypecase (place &body clauses &environment environment)
  "Is like ETYPECASE, but lets a handler store another value in PLACE."
  (%correctable-selection place environment clauses #'%typep-test
                          'ctypecase `(or ,@(%clause-types clauses))))
