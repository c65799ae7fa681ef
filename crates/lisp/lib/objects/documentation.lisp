;;;; Documentation strings.

(defun %set-documentation (symbol kind text)
  (let ((texts (%info symbol :documentation)))
    (when (or text texts)
      (%set-info symbol :documentation (%put-property texts kind text)))
    text))

(defvar %*object-documentation* nil
  "An association list of the texts that programs have given to functions and packages.")

(defun %documented-object (name kind)
  "Returns the object that keeps the documentation of NAME as a KIND, if it has one."
  (case kind
    (function (and (fboundp name)
                   (if (symbolp name)
                       (or (macro-function name)
                           (and (not (special-operator-p name)) (fdefinition name)))
                       (fdefinition name))))
    (compiler-macro (compiler-macro-function name))
    ((type structure) (find-class name nil))))

(defgeneric documentation (object kind)
  (:documentation "Returns the documentation of OBJECT, taken as a KIND of thing, or NIL.")
  (:method (object kind)
    (cond ((%class-p object) (%class-option object :documentation))
          ((%method-p object) (%method-documentation object))
          ((%as-generic object) (%generic-documentation (%as-generic object)))
          ((assoc object %*object-documentation*) (cdr (assoc object %*object-documentation*)))
          ((functionp object) (%function-documentation object))
          ((or (symbolp object) (consp object))
           (let ((holder (%documented-object object kind)))
             (cond (holder (documentation holder t))
                   ((symbolp object)
                    ;; The library's definition is not evaluated before it is asked for.
                    (%info object (case kind (setf :setf-expander) (type :type) (t :special)))
                    (if (eq kind 'variable)
                        (%info object :variable-documentation)
                        (getf (%info object :documentation) kind)))))))))

(defgeneric (setf documentation) (text object kind)
  (:method (text object kind)
    (cond ((%class-p object) (setf (getf (%class-options object) :documentation) text))
          ((%method-p object) (setf (%method-documentation object) text))
          ((%as-generic object) (setf (%generic-documentation (%as-generic object)) text))
          ((or (symbolp object) (consp object))
           (let ((holder (%documented-object object kind)))
             (cond (holder (setf (documentation holder t) text))
                   ((eq kind 'variable) (%set-info object :variable-documentation text))
                   ((symbolp object) (%set-documentation object kind text)))))
          (t (push (cons object text) %*object-documentation*)))
    text))
