;;; Loading files, the load path, and what this implementation says of itself.

;; The list of the folders in which modules are looked for.
(define %load-path '())
;; The list of the extensions that a module's file may have.
(define %load-extensions '())
;; The list of the folders in which a module's bytecode is looked for, if it has no source.
(define %load-compiled-path '())

;; One of Guile's settings for its loader. It is kept, but changes nothing.
(define %load-compiled-extensions '(".tbc"))
(define %load-should-auto-compile #f)
(define %fresh-auto-compile #f)
(define %load-verbosely #f)

;; #f, or a procedure that is called with the name of each file that is loaded.
(define %load-hook #f)

;; #f, or the procedure that reads the forms of the files that are loaded.
(define current-reader (make-fluid #f))

(define %load-depth (make-thread-local-fluid 0))

(define (primitive-load file)
  "Evaluates the forms of FILE, starting in the current module."
  (when (= (fluid-ref %load-depth) 1000)
    (scm-error 'stack-overflow "load" "Loads nest over ~A deep: ~S"
               (list (fluid-ref %load-depth) file) #f))
  (when %load-hook (%load-hook file))
  (with-fluids ((%load-depth (+ (fluid-ref %load-depth) 1)))
    (if (fluid-ref current-reader)
        (call-with-input-file file %eval-port)
        (%run-forms (%read-forms file)))))

(define* (%load file #:optional (context (current-module)))
  "Evaluates the forms of FILE. CONTEXT is the module to do that in, or a procedure to read with."
  (unless (or (module? context) (procedure? context)) (%wrong-type "load" "environment" context))
  (with-fluids ((current-reader (and (procedure? context) context)))
    (%with-module (if (module? context) context (current-module))
                  (lambda () (primitive-load file)))))

(define (load-compiled file)
  "Runs the bytecode in FILE, and then goes back to the current module."
  (%load file))

(define (%absolute? file)
  (string-prefix? "/" file))

(define (in-vicinity folder file)
  "Returns the name of FILE in FOLDER."
  (string-append folder (if (or (string-null? folder) (string-suffix? "/" folder)) "" "/") file))

(define (load-in-vicinity folder file . context)
  "Loads FILE from FOLDER if it is there, or else from the working directory or the load path."
  (let ((near (if (%absolute? file) file (in-vicinity folder file))))
    (apply %load (or (find %loadable (list near file)) (%search-load-path near) near) context)))

;; (_ file [module])
;; Evaluates the forms of FILE, which is looked for beside this source first.
(define-syntax load
  (lambda (form)
    (let* ((file (%source-file form))
           (folder (if file (substring file 0 (+ (string-rindex file #\/) 1)) "")))
      (syntax-case form ()
        ((_ operand ...) #`(load-in-vicinity #,folder operand ...))
        (_ #`(lambda operands (apply load-in-vicinity #,folder operands)))))))

;; (_)
;; Gives the absolute name of the file that this form is in, or #f.
(define-syntax current-filename
  (lambda (form) (%source-file form)))

;; (_)
;; Gives a new port on the file that this form is in, or #f.
;;
;; A file is read whole before it runs, so all that this port can tell is its name.
(define-syntax current-load-port
  (lambda (form) #`(and=> #,(%source-file form) open-input-file)))

;; (_)
;; Gives an association list of the filename, line and column of this form.
(define-syntax current-source-location
  (lambda (form) #`'#,(datum->syntax form (syntax-source form))))

(define* (search-path folders file #:optional (extensions '("")) needs-extension?)
  "Returns the name of FILE, with one of EXTENSIONS unless it has one, in the first of FOLDERS
that has it, or #f."
  (let* ((has-extension? (if needs-extension?
                             (any (lambda (end) (string-suffix? end file)) extensions)
                             (string-index (basename file) #\.)))
         (names (if (or has-extension? (null? extensions))
                    (list file)
                    (map (lambda (end) (string-append file end)) extensions))))
    (any (lambda (folder)
           (find (lambda (path) (and (file-exists? path) (not (file-is-directory? path))))
                 (map (lambda (name) (in-vicinity folder name)) names)))
         (if (%absolute? file) '("") folders))))

(define (%search-load-path file)
  "Returns the name of the source file FILE on the load path, or #f."
  (%find-on-load-path file))

(define* (parse-path text #:optional (tail '()))
  "Returns the folders that colons separate in TEXT, which may be #f, and then TAIL."
  (if (and text (not (string-null? text))) (append (string-split text #\:) tail) tail))

(define (parse-path-with-ellipsis text base)
  "As parse-path, but BASE takes the place of a ... in TEXT if there is one."
  (receive (before after) (span (lambda (folder) (not (string=? folder "..."))) (parse-path text))
    (append before base (if (pair? after) (cdr after) '()))))

(define* (primitive-load-path file #:optional (if-missing #t))
  "Loads FILE from the load path. If it is not there, IF-MISSING is a thunk to call, #f, or #t
for an error."
  (cond ((%search-load-path file) => primitive-load)
        ((procedure? if-missing) (if-missing))
        (else (and if-missing
                   (scm-error 'misc-error "primitive-load-path"
                              "Unable to find file ~S in load path" (list file) #f)))))

(define (load-from-path file)
  "Loads FILE from the load path."
  (primitive-load-path file))

;; (_ file)
;; As include, for a FILE on the load path.
(define-syntax include-from-path
  (lambda (form)
    (syntax-case form ()
      ((_ file)
       (let ((path (%search-load-path (syntax->datum #'file))))
         (unless path (syntax-violation 'include-from-path "file not found in path" form #'file))
         #`(include #,(%loadable path)))))))

;; Puts a folder at the front of the load path, in time for the imports that follow.
(define-syntax add-to-load-path
  (syntax-rules ()
    ((_ expression)
     (eval-when (expand load eval)
       (let ((folder expression))
         (set! %load-path (cons folder (delete folder %load-path))))))))

(define (load-extension library entry)
  "Raises an error, since extensions in C are written against Guile's own library."
  (error "Tercet cannot load extensions that were written for libguile:" library entry))

(define (%package-data-dir)
  "Returns the folder of Guile's shared data."
  "/usr/share/guile")

(define (%global-site-dir)
  "Returns the folder of the libraries for all versions of Guile."
  (in-vicinity (%package-data-dir) "site"))

(define (%site-dir)
  "Returns the folder of the libraries for this version of Guile."
  (in-vicinity (%global-site-dir) (effective-version)))

(define (%library-dir)
  "Returns the folder of Guile's own modules, which is not on the load path."
  (in-vicinity (%package-data-dir) (effective-version)))

;;; Versions and features

(define (major-version) "Returns the first part of the version." "3")
(define (minor-version) "Returns the second part of the version." "0")
(define (micro-version) "Returns the third part of the version." "8")

(define (effective-version)
  "Returns the version of Guile that Tercet follows, less its last part."
  (string-append (major-version) "." (minor-version)))

(define (version)
  "Returns the version of Guile that Tercet follows."
  (string-append (effective-version) "." (micro-version)))

;; The list of the features that provided? knows.
(define *features*
  (list-copy '(array array-for-each char-ready? complex current-time defmacro delay i/o-extensions
                     inexact ITIMER_REAL popen posix random record regex sort system threads
                     values)))

(define (provided? feature)
  "Returns whether the symbol FEATURE is in *features*."
  (and (memq feature *features*) #t))

(define (provide feature)
  "Adds the symbol FEATURE to *features*."
  (unless (provided? feature) (set! *features* (cons feature *features*))))

;; What a program puts here, cond-expand sees in every module.
(define %cond-expand-features (features))

(define (cond-expand-provide module features)
  "Has cond-expand see the list FEATURES in the modules that import MODULE."
  (let ((interface (module-public-interface module)))
    (when interface
      (%set-module-property! interface 'features
                             (append features (or (%module-property interface 'features) '()))))))

(define (use-srfis numbers)
  "Has the current module import the SRFI of each of NUMBERS."
  (process-use-modules (map (lambda (number) `((srfi ,number))) numbers)))

(define (include-deprecated-features)
  "Returns #t, as Guile does when it is built with its deprecated forms."
  #t)

(define (issue-deprecation-warning . messages)
  "Prints MESSAGES on the warning port, if GUILE_WARN_DEPRECATED is detailed."
  (when (equal? (%preference "GUILE_WARN_DEPRECATED") "detailed")
    (simple-format (current-warning-port) "~A~%" (string-concatenate messages))))

(define (install-r6rs!)
  "Has the reader follow R6RS's strings, and the load path find its files."
  (set! %load-extensions (cons* ".guile.sls" ".sls" %load-extensions))
  (read-enable 'r6rs-hex-escapes)
  (read-enable 'hungry-eol-escapes))

(define (install-r7rs!)
  "Has the reader follow R7RS's strings and symbols, and the load path find its files."
  (install-r6rs!)
  (set! %load-extensions (cons ".guile.sld" %load-extensions))
  (read-enable 'r7rs-symbols))
