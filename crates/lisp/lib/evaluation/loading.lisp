;;; Running and loading files.

;; The file that the command was given. Its pathnames are made only if they are wanted.
(defvar %script-name nil)

(defvar *load-pathname* (and %script-name (merge-pathnames %script-name))
  "The pathname of the file that is being loaded.")

(defvar *load-truename* (and *load-pathname* (ignore-errors (truename *load-pathname*)))
  "The true name of the file that is being loaded.")

(defvar *load-verbose* nil "Whether LOAD says what it loads.")
(defvar *load-print* nil "Whether LOAD prints the value of each form.")

(defun %as-lisp (thunk)
  (%with-fluid (%fault-fluid) (%fault-hook) thunk))

(defun %as-host (thunk)
  (%with-fluid (%fault-fluid) nil thunk))

(defun %raise-in-host (condition text key location)
  (declare (ignore condition))
  (%as-host (lambda () (%fail text key location))))

;; Returns the values of the last form of PROGRAM.
(defun %run-forms (program)
  (labels ((run (values)
             (let ((thunk (%next-thunk program)))
               (if thunk
                   (run (multiple-value-list (funcall thunk)))
                   (%apply #'values values)))))
    (run '(nil))))

(defun %run-script (program name)
  (setq %script-name (or %script-name name))
  (%as-lisp (lambda () (%run-forms program))))

(defun load (file &key (verbose *load-verbose*) (print *load-print*) (if-does-not-exist t)
                    external-format)
  "Evaluates the forms of FILE, which is source, a FASL or a stream."
  (declare (ignore external-format))
  (let ((*package* *package*)
        (*readtable* *readtable*))
    (when verbose (format t "~&; loading ~S~%" file))
    (if (streamp file)
        (%load-stream file print)
        (let* ((*load-pathname* (merge-pathnames file))
               (*load-truename* (or (probe-file *load-pathname*)
                                    (probe-file (merge-pathnames *load-pathname* "x.lisp")))))
          (cond (*load-truename* (%load-file (namestring *load-truename*) print))
                (if-does-not-exist (truename *load-pathname*)))))))

(defun %load-stream (stream print)
  (do ((form (read stream nil stream) (read stream nil stream)))
      ((eq form stream) t)
    (%show-loaded (multiple-value-list (eval form)) print)))

(defun %load-file (path print)
  (do* ((program (%open-program path))
        (thunk (%next-thunk program) (%next-thunk program)))
       ((null thunk) t)
    (%show-loaded (multiple-value-list (funcall thunk)) print)))

(defun %show-loaded (values print)
  (when print (format t "~&; ~{~S~^, ~}~%" values)))
