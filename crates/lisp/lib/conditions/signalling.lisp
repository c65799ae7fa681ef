;;;; Signalling conditions, and handling them.

(defvar %*handlers* nil
  "The active handlers, the innermost first. Each is a function of any condition.")

(defvar *break-on-signals* nil
  "The type of the conditions for which SIGNAL enters the debugger first.")

(defvar *debugger-hook* nil
  "NIL, or a function of a condition and itself that INVOKE-DEBUGGER calls first.")

(defun %designated-condition (datum arguments default-type)
  (cond ((%condition-p datum)
         (when arguments (%type-error arguments 'null))
         datum)
        ((or (symbolp datum) (%class-p datum)) (apply #'make-condition datum arguments))
        ((or (stringp datum) (functionp datum))
         (make-condition default-type :format-control datum :format-arguments arguments))
        (t (%type-error datum '(or condition symbol string function)))))

;; Returns true if it got as far as the handler BORDER, which is not called.
(defun %signal (condition &optional border)
  (let ((type *break-on-signals*) (*break-on-signals* nil))
    (when (and type (%typep condition type))
      (break "~A~%BREAK was entered because of *BREAK-ON-SIGNALS*." condition)))
  (do ((handlers %*handlers* (cdr handlers)))
      ((or (null handlers) (eq (car handlers) border)) handlers)
    (let ((%*handlers* (cdr handlers)))
      (funcall (car handlers) condition))))

;; This handler marks a call to another language, whose own handlers are the next to see an error.
(defun %border (condition)
  (declare (ignore condition)))

(defun signal (datum &rest arguments)
  "Offers a condition to the active handlers, and returns NIL if they all decline."
  (%signal (%designated-condition datum arguments 'simple-condition)))

(defun error (datum &rest arguments)
  "Signals a condition, and enters the debugger if no handler takes it."
  (let ((condition (%designated-condition datum arguments 'simple-error)))
    (if (%signal condition #'%border)
        (%give-up condition)
        (invoke-debugger condition))))

(defun cerror (continue-control datum &rest arguments)
  "Is like ERROR, but returns NIL if the CONTINUE restart is invoked."
  (restart-case (error (if (%condition-p datum)
                           datum
                           (%designated-condition datum arguments 'simple-error)))
    (continue ()
      :report (lambda (stream) (apply #'format stream continue-control arguments))
      nil)))

(defun warn (datum &rest arguments)
  "Signals a warning, and prints it unless the MUFFLE-WARNING restart is invoked."
  (let ((condition (%designated-condition datum arguments 'simple-warning)))
    (unless (%typep condition 'warning) (%type-error condition 'warning))
    (restart-case (signal condition)
      (muffle-warning () :report "Skip warning." (return-from warn nil)))
    (format *error-output* "~&~:[~;STYLE-~]WARNING: ~A~%"
            (%typep condition 'style-warning) condition)))

(defun %type-error (datum expected-type)
  (error 'type-error :datum datum :expected-type expected-type))

(defun %program-error (control &rest arguments)
  (error 'program-error :format-control control :format-arguments arguments))

(defun invoke-debugger (condition)
  "Calls *DEBUGGER-HOOK*, and then ends the program with the report of CONDITION."
  (unless (%condition-p condition) (%type-error condition 'condition))
  (let ((hook *debugger-hook*) (*debugger-hook* nil))
    (when hook (funcall hook condition hook)))
  (%give-up condition))

(defun break (&optional (control "break") &rest arguments)
  "Enters the debugger, bypassing the handlers and *DEBUGGER-HOOK*."
  (with-simple-restart (continue "Return from BREAK.")
    (%give-up (%designated-condition control arguments 'simple-condition)))
  nil)

;;; Handlers. Their types are tested by %TYPEP, so nothing is loaded before a condition arrives.

(defun %with-handler (condition tests body)
  `(let ((%*handlers* (cons (lambda (,condition) ,@tests) %*handlers*)))
     (progn ,@body)))

(defmacro handler-bind (bindings &body body)
  "Runs BODY with a function to call for the conditions of each type in BINDINGS."
  (let ((condition (gensym "CONDITION")) (handlers nil) (tests nil))
    (dolist (binding bindings)
      (destructuring-bind (type form) binding
        (let ((handler (gensym "HANDLER")))
          (push `(,handler ,form) handlers)
          (push `(when (%typep ,condition ',type) (funcall ,handler ,condition)) tests))))
    `(let ,(nreverse handlers) ,(%with-handler condition (nreverse tests) body))))

(defun %interruptible (make-form make-handler &optional receiver)
  "Returns a form with the values of the one from MAKE-FORM, or what RECEIVER makes of those.
MAKE-FORM gets a function that makes a form to leave with a true object, and MAKE-HANDLER the
variable that then holds it. The normal way out is no jump, since that would be a far one."
  (let ((done (gensym "DONE")) (exit (gensym "EXIT")) (cause (gensym "CAUSE")))
    (let ((form `(multiple-value-prog1
                     (block ,exit
                       ,(funcall make-form
                                 (lambda (object) `(return-from ,exit (setq ,cause ,object)))))
                   (when ,cause (return-from ,done ,(funcall make-handler cause))))))
      `(let ((,cause nil))
         (block ,done ,(if receiver `(multiple-value-call ,receiver ,form) form))))))

(defun %handler-clause (clause condition)
  (destructuring-bind (type (&optional variable) &rest body) clause
    `((%typep ,condition ',type)
      (let ,(and variable `((,variable ,condition))) ,@body))))

(defmacro handler-case (form &rest clauses)
  "Evaluates FORM, but leaves it for the first clause whose type a signalled condition has."
  (let* ((normal (assoc :no-error clauses))
         (clauses (if normal (remove normal clauses) clauses)))
    (%interruptible (lambda (leave)
                      (%with-handler '%condition
                                     `((when (%typep %condition '(or ,@(%clause-types clauses)))
                                         ,(funcall leave '%condition)))
                                     (list form)))
                    (lambda (condition)
                      `(cond ,@(mapcar (lambda (clause) (%handler-clause clause condition))
                                       clauses)))
                    (and normal `(lambda ,@(cdr normal))))))

(defmacro ignore-errors (&body body)
  "Runs BODY, but returns NIL and the condition if it signals an error."
  `(handler-case (progn ,@body)
     (error (condition) (values nil condition))))
