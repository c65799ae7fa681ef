;;;; Restarts.

;; REPORT is a string, a function of a stream, or NIL. INTERACTIVE and TEST are functions or NIL.
(%defrecord %restart name function report interactive test)

(defvar %*restarts* nil
  "The active restarts, the innermost first.")

(defvar %*restart-conditions* nil
  "A list of conses, each of a condition and the restarts that are associated with it.")

(defun restart-name (restart)
  "Returns the name of RESTART."
  (if (%restart-p restart) (%restart-name restart) (%type-error restart 'restart)))

(defun %report-restart (restart stream)
  (let ((report (%restart-report restart)))
    (cond ((null report) (prin1 (%restart-name restart) stream))
          ((stringp report) (write-string report stream))
          (t (funcall report stream)))))

(defun %restart-applies-p (restart condition)
  (and (or (null condition)
           (let ((unclaimed-p t))
             (dolist (entry %*restart-conditions* unclaimed-p)
               (when (member restart (cdr entry))
                 (if (eq (car entry) condition) (return t) (setq unclaimed-p nil))))))
       (or (null (%restart-test restart)) (funcall (%restart-test restart) condition))))

(defun compute-restarts (&optional condition)
  "Returns the active restarts that suit CONDITION, the innermost first."
  (mapcan (lambda (restart) (and (%restart-applies-p restart condition) (list restart)))
          %*restarts*))

(defun find-restart (identifier &optional condition)
  "Returns the innermost active restart that is, or is named, IDENTIFIER and suits CONDITION."
  (dolist (restart %*restarts*)
    (when (and (or (eq restart identifier) (eq (%restart-name restart) identifier))
               (%restart-applies-p restart condition))
      (return restart))))

(defun %active-restart (identifier &optional condition)
  (or (car (member identifier %*restarts*))
      (find-restart identifier condition)
      (error 'control-error :format-control "No restart ~S is active."
                            :format-arguments (list identifier))))

(defun invoke-restart (restart &rest arguments)
  "Calls the function of RESTART, which may be given by its name, on ARGUMENTS."
  (apply (%restart-function (%active-restart restart)) arguments))

(defun invoke-restart-interactively (restart)
  "Invokes RESTART with the arguments that its interactive function asks for."
  (let* ((restart (%active-restart restart)) (ask (%restart-interactive restart)))
    (apply (%restart-function restart) (and ask (funcall ask)))))

(defun %try-restart (name condition &rest arguments)
  (let ((restart (find-restart name condition)))
    (and restart (apply (%restart-function restart) arguments))))

(defun abort (&optional condition)
  "Invokes the ABORT restart."
  (invoke-restart (%active-restart 'abort condition))
  (error 'control-error :format-control "The ABORT restart returned."))

(defun muffle-warning (&optional condition)
  "Invokes the MUFFLE-WARNING restart."
  (invoke-restart (%active-restart 'muffle-warning condition)))

(defun continue (&optional condition)
  "Invokes the CONTINUE restart, if there is one."
  (%try-restart 'continue condition))

(defun store-value (value &optional condition)
  "Invokes the STORE-VALUE restart with VALUE, if there is one."
  (%try-restart 'store-value condition value))

(defun use-value (value &optional condition)
  "Invokes the USE-VALUE restart with VALUE, if there is one."
  (%try-restart 'use-value condition value))

;;; Establishing restarts

(defmacro restart-bind (bindings &body body)
  "Runs BODY with a restart for each of BINDINGS, which calls a function where it is invoked."
  `(let ((%*restarts*
           (list* ,@(mapcar (lambda (binding)
                              (destructuring-bind
                                  (name function &key report-function interactive-function
                                                   test-function)
                                  binding
                                `(%make-restart ',name ,function ,report-function
                                                ,interactive-function ,test-function)))
                            bindings)
                  %*restarts*)))
     (progn ,@body)))

(defmacro with-condition-restarts (condition restarts &body body)
  "Runs BODY with RESTARTS hidden from every condition but CONDITION."
  `(let ((%*restart-conditions* (cons (cons ,condition ,restarts) %*restart-conditions*)))
     (progn ,@body)))

(defun %signal-with-restarts (count operator &rest arguments)
  "Applies OPERATOR to ARGUMENTS, with the innermost COUNT restarts tied to its condition."
  (let* ((continuable-p (eq operator 'cerror))
         (designator (if continuable-p (cdr arguments) arguments))
         (condition (if (%condition-p (car designator))
                        (car designator)
                        (%designated-condition (car designator) (cdr designator)
                                               (case operator
                                                 (signal 'simple-condition)
                                                 (warn 'simple-warning)
                                                 (t 'simple-error))))))
    (with-condition-restarts condition (ldiff %*restarts* (nthcdr count %*restarts*))
      (if continuable-p
          (apply operator (car arguments) condition (cdr designator))
          (funcall operator condition)))))

(defun %restartable-form (form count environment)
  (let ((expansion (macroexpand form environment)))
    (if (and (consp expansion) (member (car expansion) '(signal error cerror warn)) (cdr expansion))
        `(%signal-with-restarts ,count ',(car expansion) ,@(cdr expansion))
        expansion)))

(defun %restart-binding (clause leave)
  "Returns a binding whose function leaves with a cons of that of CLAUSE and the arguments."
  (destructuring-bind (name lambda-list &rest body) clause
    (let ((options nil))
      (do () ((not (and (cdr body) (member (car body) '(:report :interactive :test)))))
        (let ((key (pop body)) (value (pop body)))
          (push (if (stringp value) value `#',value) options)
          (push (case key
                  (:report :report-function)
                  (:interactive :interactive-function)
                  (:test :test-function))
                options)))
      `(,name (lambda (&rest %arguments)
                ,(funcall leave `(cons (lambda ,lambda-list ,@body) %arguments)))
              ,@options))))

(defmacro restart-case (form &rest clauses &environment environment)
  "Evaluates FORM with a restart for each of CLAUSES, which leaves FORM and then runs."
  (%interruptible (lambda (leave)
                    `(restart-bind ,(mapcar (lambda (it) (%restart-binding it leave)) clauses)
                       ,(%restartable-form form (length clauses) environment)))
                  (lambda (call) `(apply (car ,call) (cdr ,call)))))

(defmacro with-simple-restart ((name control &rest arguments) &body body)
  "Runs BODY with a restart NAME, which leaves it and returns NIL and T."
  `(restart-case (progn ,@body)
     (,name ()
       :report (lambda (%stream) (format %stream ,control ,@arguments))
       (values nil t))))
