;;; Running and loading files.

;; The file that the command was given. Its pathnames are made only if they are wanted.
(defvar %script-name nil)

(defvar *load-pathname* (and %script-name (merge-pathnames %script-name))
  "The pathname of the file that is being loaded.")

(defvar *load-truename* (and *load-pathname* (%loadable-truename *load-pathname*))
  "The true name of the file that is being loaded.")

(defvar *load-verbose* nil "Whether LOAD says what it loads.")
(defvar *load-print* nil "Whether LOAD prints the value of each form.")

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

;; The true name of a file that may be loaded, or NIL.
(defun %loadable-truename (pathname)
  (let ((name (%native-name pathname)))
    (cond ((not (%hidden-file-p name)) (probe-file pathname))
          ((%loadable-p name) pathname))))

;; Calls THUNK with the variables bound as they are while FILE, which may be NIL, is being loaded.
(defun %while-loading (file thunk)
  (let ((*package* *package*)
        (*readtable* *readtable*))
    (if file
        (let* ((*load-pathname* (merge-pathnames file))
               (*load-truename*
                 (or (%loadable-truename *load-pathname*)
                     (%loadable-truename (merge-pathnames *load-pathname* "x.lisp")))))
          (funcall thunk))
        (funcall thunk))))

(defun load (file &key (verbose *load-verbose*) (print *load-print*) (if-does-not-exist t)
                    external-format)
  "Evaluates the forms of FILE, which is source, a FASL or a stream."
  (declare (ignore external-format))
  (when verbose (format t "~&; loading ~S~%" file))
  (%while-loading (and (not (streamp file)) file)
                  (lambda ()
                    (cond ((streamp file) (%load-stream file print))
                          (*load-truename* (%load-file (namestring *load-truename*) print))
                          (if-does-not-exist (truename *load-pathname*))))))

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
