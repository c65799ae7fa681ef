;;;; Checks whose failure a handler can correct.

(defun %read-evaluated-form ()
  (format *query-io* "~&Enter a form to be evaluated: ")
  (finish-output *query-io*)
  (list (eval (read *query-io*))))

(defun %ask-for-value (condition place)
  "Signals CONDITION, and returns what a handler gives to the STORE-VALUE restart."
  (restart-case (error condition)
    (store-value (value)
      :report (lambda (stream) (format stream "Supply a new value for ~S." place))
      :interactive %read-evaluated-form
      value)))

(defun %case-failure (operator key type)
  (make-condition 'type-error
                  :datum key :expected-type type
                  :format-control #'%report-case-failure
                  :format-arguments (list key operator (cdr type))))

(defun %report-case-failure (stream key operator choices)
  (%write-filled stream
                 (format nil "~S fell through ~S expression." key operator)
                 (format nil "Wanted one of ~:S." choices)))

(defun %failed-type-check (place value type description)
  (%ask-for-value
   (make-condition 'simple-type-error
                   :datum value :expected-type type
                   :format-control "The value of ~S is ~S, which is not ~:[of type ~S~;~:*~A~]."
                   :format-arguments (list place value description type))
   place))

(defmacro check-type (place type &optional description)
  "Signals a correctable error unless the value in PLACE is of TYPE."
  (let ((value (gensym "VALUE")))
    `(do ((,value ,place ,place))
         ((typep ,value ',type))
       (setf ,place (%failed-type-check ',place ,value ',type ,description)))))

(defun %failed-assertion (test shown &optional datum &rest arguments)
  "SHOWN alternates the forms of the arguments of TEST with their values."
  (restart-case (error (if datum
                           (%designated-condition datum arguments 'simple-error)
                           (make-condition
                            'simple-error
                            :format-control "The assertion ~S failed~@[ with ~{~S = ~S~^, ~}~]."
                            :format-arguments (list test shown))))
    (continue () :report "Retry assertion." nil)))

(defun %function-call-p (form environment)
  (and (consp form)
       (symbolp (car form))
       (not (special-operator-p (car form)))
       (not (macro-function (car form) environment))))

(defmacro assert (test &optional places datum &rest arguments &environment environment)
  "Signals a correctable error for as long as TEST is false."
  (declare (ignore places))
  (multiple-value-bind (temporaries forms names)
      (and (not datum) (%function-call-p test environment) (%name-arguments (cdr test)))
    (let ((again (gensym "AGAIN")))
      `(tagbody
          ,again
          (let ,(%pair-up temporaries forms)
            (unless ,(if temporaries (cons (car test) names) test)
              (%failed-assertion ',test
                                 (list ,@(mapcan (lambda (form name) (list `',form name))
                                                 forms temporaries))
                                 ,datum ,@arguments)
              (go ,again)))))))
