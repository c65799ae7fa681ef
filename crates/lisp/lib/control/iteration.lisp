;;;; The simple loops. The rest of the library is written with these, so their expanders use only
;;;; what the compiler itself knows.

(defmacro return (&optional result)
  "Leaves the nearest block named NIL with the values of RESULT."
  `(return-from nil ,result))

(defun %statements (body)
  "Returns a form that runs BODY, in which atoms are tags."
  (labels ((has-tag-p (rest)
             (and rest (or (atom (car rest)) (has-tag-p (cdr rest))))))
    (if (has-tag-p body) `(tagbody ,@body) `(progn ,@body))))

(defun %repeat-until (test &rest forms)
  (let ((again (gensym "AGAIN")))
    `(tagbody ,again (if ,test nil (progn ,@forms (go ,again))))))

(defun %do-binding (variable)
  (cond ((atom variable) variable)
        ((cdddr variable) (%program-error "~S is not a valid variable of DO." variable))
        (t (list (car variable) (cadr variable)))))

(defun %do-steps (variables)
  "Returns the stepped VARIABLES alternating with their step forms."
  (cond ((null variables) nil)
        ((and (consp (car variables)) (cddar variables))
         (list* (caar variables) (caddar variables) (%do-steps (cdr variables))))
        (t (%do-steps (cdr variables)))))

(defun %parallel-steps (steps)
  (if (cddr steps)
      (let ((next (gensym "NEXT")))
        `(let ((,next ,(cadr steps)))
           ,(%parallel-steps (cddr steps))
           (setq ,(car steps) ,next)))
      `(setq ,@steps)))

(defun %do-loop (binder variables step test results body)
  (multiple-value-bind (forms declarations) (%parse-body body)
    `(block nil
       (,binder ,(mapcar #'%do-binding variables)
         ,@declarations
         ,(%repeat-until test (%statements forms) step)
         ,@results))))

(defmacro do (variables (test &rest results) &body body)
  "Repeats BODY until TEST is true, binding and stepping VARIABLES in parallel."
  (%do-loop 'let variables (%parallel-steps (%do-steps variables)) test results body))

(defmacro do* (variables (test &rest results) &body body)
  "Repeats BODY until TEST is true, binding and stepping VARIABLES one after another."
  (%do-loop 'let* variables `(setq ,@(%do-steps variables)) test results body))

(defmacro dotimes ((variable count &optional result) &body body)
  "Runs BODY with VARIABLE bound to each integer from 0 to below COUNT."
  (let ((limit (if (integerp count) count (gensym "LIMIT"))))
    (%do-loop 'let
              (if (integerp count) `((,variable 0)) `((,limit ,count) (,variable 0)))
              `(setq ,variable (1+ ,variable))
              `(>= ,variable ,limit) (list result) body)))

(defmacro dolist ((variable list &optional result) &body body)
  "Runs BODY with VARIABLE bound to each element of LIST."
  (multiple-value-bind (forms declarations) (%parse-body body)
    (let ((tail (gensym "TAIL")))
      `(block nil
         (let ((,tail ,list))
           ,(%repeat-until `(null ,tail)
                           `(let ((,variable (car ,tail)))
                              ,@declarations
                              (setq ,tail (cdr ,tail))
                              ,(%statements forms))))
         ,(and result `(let ((,variable nil)) ,@declarations ,result))))))

(defun %prog (binder bindings body)
  (multiple-value-bind (forms declarations) (%parse-body body)
    `(block nil (,binder ,bindings ,@declarations (tagbody ,@forms)))))

(defmacro prog (bindings &body body)
  "Runs BODY as a TAGBODY in a block named NIL, with BINDINGS made as by LET."
  (%prog 'let bindings body))

(defmacro prog* (bindings &body body)
  "Runs BODY as a TAGBODY in a block named NIL, with BINDINGS made as by LET*."
  (%prog 'let* bindings body))
