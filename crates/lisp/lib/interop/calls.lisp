;;;; Control that passes between Lisp and the host, and the errors that pass with it.
;;;;
;;;; The exits of all languages are on one dynamic stack, so they need no help. An error is offered
;;;; to each side's handlers in turn, as that side's own kind, before anything is unwound.

(defun %as-lisp (thunk)
  "Calls THUNK, whose faults become conditions. Every way into Lisp goes through this."
  (%with-fluid (%%%fault-fluid) (%fault-hook)
               (if (%globals-waiting-p) (lambda () (%adopt-globals) (funcall thunk)) thunk)))

(defun %as-host (thunk)
  (%with-fluid (%%%fault-fluid) nil thunk))

(defparameter %*call-under-lisp* (%host-value "%call-under-guest"))

(defun %call-host (procedure arguments)
  "Returns the list of the values of the host's PROCEDURE. Nothing is converted."
  (let* ((handlers %*handlers*)
         (fail (lambda (exception key arguments)
                 (let ((%*handlers* handlers))
                   (%as-lisp (lambda () (%signal-exception exception key arguments))))))
         (values (let ((%*handlers* (and handlers (cons #'%border handlers))))
                   (multiple-value-list
                    (%as-host (lambda () (funcall %*call-under-lisp* procedure arguments fail)))))))
    (when (%globals-waiting-p) (%adopt-globals))
    values))

(defun %call-host-named (name &rest arguments)
  (car (%call-host (%host-value name) arguments)))

;;; The host's errors in Lisp

(define-condition foreign-error (error)
  ((exception :initarg :exception)
   (value :initarg :value))
  (:documentation "An error from Scheme, Janet or Rust.")
  (:report (lambda (condition stream)
             (write-string (%exception-message (slot-value condition 'exception)) stream))))

(defun foreign-error-value (condition)
  "Returns what was raised, or for Scheme's throw, a list of the key and the arguments."
  (%cross (slot-value condition 'value) (%toward :lisp)))

(defun %exception-message (exception)
  (%as-host (lambda () (funcall (%host-value "%message-for-guest") exception))))

(defparameter %*departed* (%%make-weak-key-hash-table)
  "For the text of each error that has gone to the host, what %*FAULT* was for it.")

(defun %argument-at (arguments &rest path)
  "Follows PATH, of indices, through the host's nested lists. Returns NIL if that leads nowhere."
  (dolist (index path arguments)
    (setq arguments (and (%%list? arguments) (nth index (%host-list arguments))))))

;; A standard error's ARGUMENTS are who, a template, its irritants and data.
(defun %signal-exception (exception key arguments)
  (let ((%*fault* (%%hashq-ref %*departed* (%argument-at arguments 2 0) nil)))
    (flet ((is (name) (%%string=? (symbol-name key) name)))
      (error (cond (%*fault* (car %*fault*))
                   ((or (is "stack-overflow") (is "out-of-memory"))
                    (make-condition 'storage-condition
                                    :exception exception :format-control "~A"
                                    :format-arguments (list (%exception-message exception))))
                   (t (make-condition 'foreign-error
                                      :exception exception
                                      :value (cond ((is "%exception") exception)
                                                   ((is "janet-error") (%argument-at arguments 3 0))
                                                   (t (cons key arguments))))))))))

;;; Lisp's errors in the host

(defun %give-up (condition)
  "Raises in the host a condition that nothing in Lisp has handled."
  (let ((exception (%exception-of condition)))
    (when exception
      (%as-host (lambda () (funcall (%host-value "%raise") exception nil))))
    (let ((text (%report-safely condition))
          (fault (%fault-of condition))
          (names (%names-to-suggest condition)))
      (%%hashq-set! %*departed* text fault)
      (%as-host (lambda () (%fail text (second fault) (third fault) (fourth fault) names))))))

(defun %exception-of (condition)
  (and (member (%class-name (class-of condition)) '(foreign-error storage-condition))
       (%condition-initarg condition :exception)))

(defun %fault-of (condition)
  "Returns a list of CONDITION, and the key, location and data for the host's error."
  (let* ((fault (and (or (eq (car %*fault*) condition) (%typep condition 'file-error)) %*fault*))
         (key (cond (fault (second fault))
                    ((%typep condition 'type-error) 'wrong-type-arg)
                    ((%typep condition 'cell-error) 'unbound-variable)
                    ((%typep condition 'arithmetic-error) 'numerical-overflow))))
    (list condition key (third fault)
          (if (member key '("system-error" "host-error") :test #'string-equal)
              (fourth fault)
              (cons condition (%host-null))))))

(defun %names-to-suggest (condition)
  (let ((defined-p (case (%class-name (class-of condition))
                     (undefined-function #'fboundp)
                     (unbound-variable #'boundp)))
        (name (%condition-initarg condition :name)))
    (and defined-p (symbolp name) (not (%standard-symbol-p name))
         (cons name
               (mapcan (lambda (symbol)
                         ;; To ask about the library's names would load them all.
                         (and (if (eq (symbol-package symbol) (symbol-package 'car))
                                  (eq (eq defined-p #'boundp) (char= (char (string symbol) 0) #\*))
                                  (funcall defined-p symbol))
                              (list symbol)))
                       (%accessible-symbols (or (symbol-package name) *package*)))))))

(defun %report-safely (condition)
  "Returns the report of CONDITION, or as much as can be said if reporting it fails.
A fault may have a :DETAIL, which tells a person more than the report that programs expect."
  (handler-case (let ((*print-readably* nil))
                  (princ-to-string (or (and (eq (car %*fault*) condition)
                                            (%condition-initarg condition :detail))
                                       condition)))
    (serious-condition ()
      (let ((control (%condition-initarg condition :format-control)))
        (%%string-append "A condition of type " (symbol-name (%class-name (class-of condition)))
                         " could not be reported"
                         (if (simple-string-p control) (%%string-append ": " control) "."))))))
