;;;; The package TERCET: the process, and the other languages.

(defun exit (&rest arguments)
  "Runs the cleanups in progress, and ends the program. Takes a status, alone or after :CODE."
  (let ((status (or (car (last arguments)) 0)))
    (unless (integerp status) (%type-error status 'integer))
    (%call-host-named "%exit" (logand status 255))))

(defun quit (&rest arguments)
  "Is the same as EXIT."
  (apply #'exit arguments))

(defun command-line ()
  "Returns a list of the name of the program and its arguments."
  (%cross (%call-host-named "command-line") (%toward :lisp)))

(defun scheme-eval (text)
  "Evaluates the string TEXT as Scheme, and returns the values of its last form."
  (funcall (%wrap (%host-value "eval-string") (%toward :lisp)) text))

(defun janet-eval (text)
  "Evaluates the string TEXT as Janet, and returns the value of its last form."
  (funcall (scheme-eval "(@ (tercet janet) janet-eval)") text))

(defun copy-foreign (value)
  "Returns a copy of VALUE with Lisp's vectors and hash tables for Janet's and Scheme's."
  (let ((copy (%call-host-named
               "eval-string" "(or (false-if-exception (@ (tercet janet) janet->scheme)) values)")))
    (%cross (car (%call-host copy (list (%cross value (%toward :host))))) (%toward :lisp t))))

(defun %module-source (source)
  (if (listp source)
      (%cross source (%toward :host))
      (let ((nearby (and *load-truename* (%native-name (merge-pathnames source *load-truename*)))))
        (if (and nearby (%loadable-p nearby)) nearby (%native-name source)))))

(defun import-module (source &key as (only nil only-p))
  "Defines the exports of SOURCE, a Scheme module's name or a file, and returns their symbols."
  (let ((exports (%call-host-named "%exports-for-guest" (%module-source source)))
        (package (if as (or (find-package as) (make-package as)) *package*))
        (symbols '()))
    (dolist (entry (%host-list exports) (nreverse symbols))
      (let ((name (%invert-case (symbol-name (car entry)))))
        (when (if only-p
                  (member name only :test #'string=)
                  (not (eq (nth-value 1 (find-symbol name package)) :inherited)))
          (shadow name package)
          (push (intern name package) symbols)
          (%define-foreign (car symbols) (%cross (cadr entry) (%toward :lisp)))
          (when as (export (car symbols) package)))))))
