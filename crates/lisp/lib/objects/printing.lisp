;;;; Printing and describing instances.

(defun %print-instance (object stream)
  "Prints OBJECT by PRINT-OBJECT, which is bypassed until a program has had a use for it."
  (if (%info 'print-object :generic)
      (print-object object stream)
      (%print-by-default object stream)))

(defgeneric print-object (object stream)
  (:documentation "Writes the printed form of OBJECT to STREAM.")
  (:method (object stream)
    (if (or (%instance-p object) (%structure-p object))
        (%print-by-default object stream)
        (write object :stream stream))
    object))

(defun %qualified (object)
  "Returns the printed form of OBJECT, with a package prefix on each symbol."
  (let ((*package* (find-package "KEYWORD")))
    (prin1-to-string object)))

(defun %print-by-default (object stream)
  (cond ((%structure-p object) (%print-structure object stream))
        (*print-escape* (%print-opaquely object stream))
        ((%condition-p object) (%report-condition object stream))
        ((%restart-p object) (%report-restart object stream))
        (t (%print-opaquely object stream))))

(defun %specializer-name (specializer)
  (if (consp specializer) specializer (%class-name specializer)))

(defun %print-opaquely (object stream)
  (let ((generic (%as-generic object)))
    (print-unreadable-object (object stream :identity (not (or generic (%class-p object))))
      (prin1 (%class-name (class-of object)) stream)
      (cond (generic (format stream " ~A (~D)" (%qualified (%generic-name generic))
                             (length (%generic-methods generic))))
            ((%class-p object) (format stream " ~A" (%qualified (%class-name object))))
            ((%restart-p object) (format stream " ~S" (%restart-name object)))
            ((%method-p object)
             (format stream " ~A~{ ~S~} ~:S"
                     (%qualified (and (%method-generic object)
                                      (%generic-name (%method-generic object))))
                     (%method-qualifiers object)
                     (mapcar #'%specializer-name (%method-specializers object))))
            ((and (%condition-p object) (%given-format-control object))
             (format stream " ~S" (%given-format-control object)))))))

;;; DESCRIBE

(defun describe (object &optional stream)
  "Prints what there is to know about OBJECT."
  (let ((stream (case stream ((nil) *standard-output*) ((t) *terminal-io*) (t stream))))
    (fresh-line stream)
    (describe-object object stream)
    (fresh-line stream)
    (values)))

(defun %describe-slots (object stream)
  (dolist (allocation '(:class :instance))
    (let ((slots (remove allocation (%layout-slots (%current-layout object))
                         :key (lambda (slot) (if (consp (%slot-location slot)) :class :instance))
                         :test-not #'eq)))
      (when slots (format stream "~%Slots with ~S allocation:~%" allocation))
      (dolist (slot slots)
        (let ((value (%slot-contents object slot)))
          (format stream "  ~30A = ~:[~S~;#<unbound slot>~]~%"
                  (%slot-name slot) (eq value '%unbound) value))))))

(defun %describe-symbol (symbol stream)
  (flet ((meaning (what kind)
           (format stream "~%~S names ~A.~%~@[  Documentation:~%    ~A~%~]"
                   symbol what (documentation symbol kind))))
    (when (boundp symbol)
      (meaning (if (constantp symbol) "a constant" "a variable") 'variable)
      (format stream "  Value: ~S~%" (symbol-value symbol)))
    (cond ((special-operator-p symbol) (meaning "a special operator" 'function))
          ((macro-function symbol) (meaning "a macro" 'function))
          ((fboundp symbol) (meaning "a function" 'function)))
    (when (find-class symbol nil) (meaning "a class" 'type))))

(defgeneric describe-object (object stream)
  (:documentation "Writes the description of OBJECT to STREAM.")
  (:method (object stream)
    (format stream "~A~%  [~(~A~)]~%"
            (if (symbolp object) (%qualified object) (prin1-to-string object))
            (case (%kind-of object)
              (standard-class 'standard-object)
              (structure-class 'structure-object)
              (%condition-class 'condition)
              (t (%built-in-class-name object))))
    (cond ((%layout-of object) (%describe-slots object stream))
          ((symbolp object) (%describe-symbol object stream)))))
