;;;; Lisp's side of the REPL. What is TYPED is a cons of a form and the places of its parts.

(defvar * nil "The first value of the last form at the REPL.")
(defvar ** nil "The value that * had before.")
(defvar *** nil "The value that ** had before.")
(defvar / nil "The list of the values of the last form at the REPL.")
(defvar // nil "The value that / had before.")
(defvar /// nil "The value that // had before.")
(defvar - nil "The form that the REPL is evaluating.")
(defvar + nil "The last form that the REPL evaluated.")
(defvar ++ nil "The value that + had before.")
(defvar +++ nil "The value that ++ had before.")

(defun %as-typed (function &rest arguments)
  "Applies FUNCTION for the REPL. A program that has stopped lends its restarts, but no handler."
  (let ((%*handlers* nil) (%*fault* nil) (%*translating-fault* nil))
    (%with-fluid (%expansion-fluid) nil
                 (lambda () (%as-lisp (lambda () (apply function arguments)))))))

(defun %read-typed (port)
  (%read-with-places (%make-stream :host nil nil port nil) port))

(defun %typed-datum (typed)
  (%cross (car typed) (%toward :host)))

(defun %typed-thunk (typed variables)
  "Returns a thunk for what was TYPED, in which the VARIABLES of a frame are in scope."
  (%supply-results)
  (flet ((compiled ()
           (%compile-with-places `(symbol-macrolet ,(%frame-macros variables) ,(car typed))
                                 (cdr typed))))
    ;; Most of a PROGN runs as it is compiled, which is too soon for the debugger.
    (let ((thunk (if (and (consp (car typed)) (eq (caar typed) 'progn))
                     (lambda () (funcall (compiled)))
                     (compiled))))
      (lambda () (%as-typed #'%run-typed (car typed) thunk)))))

(defun %run-typed (form thunk)
  (setq - form)
  (let ((values (multiple-value-list
                 (if (find-restart 'abort)
                     (funcall thunk)
                     (restart-case (funcall thunk)
                       (abort () :report "Return to the top level." (values)))))))
    (setq +++ ++ ++ + + form
          /// // // / / values
          *** ** ** * * (car values))
    (values-list values)))

(defun %print-result (value fresh-line-p)
  (when fresh-line-p (fresh-line *terminal-io*))
  (prin1 value *terminal-io*))

(defvar %*results* nil "An association list of the names $1, $2 and so on, and their values.")

(defun %remember-result (name value)
  (push (cons (symbol-name name) value) %*results*))

(defun %supply-results ()
  "Gives values to those of the names that have been read in the current package."
  (dolist (entry %*results*)
    (let ((symbol (find-symbol (car entry))))
      (when (and symbol (not (boundp symbol))) (set symbol (cdr entry))))))

(defun %completions (word)
  "Returns the host's list of the names that may be meant by WORD, in its case."
  (let* ((first (position #\: word))
         (prefix (subseq word 0 (if first (1+ (position #\: word :from-end t)) 0)))
         (package (cond ((null first) *package*)
                        ((zerop first) "KEYWORD")
                        (t (string-upcase (subseq word 0 first)))))
         (recase (if (some #'upper-case-p word) #'identity #'string-downcase)))
    (%cross (mapcar (lambda (symbol) (%%string-append prefix (funcall recase (string symbol))))
                    (if (eql first (1- (length prefix)))
                        (%package-symbols (%package package) t)
                        (%accessible-symbols package)))
            (%toward :host))))

;;; The debugger

(defun %frame-macros (variables)
  (mapcan (lambda (variable)
            (let* ((name (funcall (%host-value "%local-name") variable))
                   (symbol (and name (find-symbol (symbol-name name)))))
              (and symbol (not (constantp symbol)) (not (%info symbol :special))
                   `((,symbol (%frame-variable ',variable ',symbol))))))
          (%host-list variables)))

(defun %frame-variable (variable name)
  (let ((value (funcall (%host-value "%local-ref") variable variable)))
    (if (eq value variable) (error "This frame has no value for ~S." name) value)))

(defun (setf %frame-variable) (value variable name)
  (declare (ignore name))
  (funcall (%host-value "%local-set!") variable value)
  value)

(defun %show-restarts (least)
  "Lists the restarts if there are at LEAST that many, and returns whether there were."
  (let ((restarts (compute-restarts)) (index -1))
    (when (>= (length restarts) least)
      (format *terminal-io* "~&Restarts, for `,restart NUMBER':~%")
      (dolist (restart restarts t)
        (format *terminal-io* "  ~D: [~S] ~A~%" (incf index) (restart-name restart) restart)))))

(defun %take-restart (choice &rest arguments)
  (let ((restart (or (if (typep choice '(integer 0))
                         (nth choice (compute-restarts))
                         (find-restart choice))
                     (error "There is no restart ~S." choice))))
    (if arguments
        (apply #'invoke-restart restart arguments)
        (invoke-restart-interactively restart))))

;;; Commands

(defun %command-form (command &rest typed)
  "Returns what might have been typed in place of one of the REPL's commands."
  (let ((forms (mapcar #'car typed)))
    (cons (ecase (%atom-for-lisp command *package*)
            (:apropos `(apropos ',(car forms) *package*))
            (:describe `(describe ,(if (symbolp (car forms)) `',(car forms) (car forms))))
            (:expand `(values (macroexpand ',(car forms))))
            (:function (if (symbolp (car forms)) `#',(car forms) (car forms)))
            (:load `(load ,(if (symbolp (car forms))
                               (%invert-case (symbol-name (car forms)))
                               (car forms))))
            (:module (if forms `(in-package ,@forms) '*package*))
            (:restart `(%take-restart ',(car forms) ,@(cdr forms)))
            (:use (if forms `(use-package ',forms) '(package-use-list *package*))))
          (cdar typed))))
