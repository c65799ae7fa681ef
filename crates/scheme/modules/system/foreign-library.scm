;;; Finding and loading shared libraries.

(define-module (system foreign-library)
  #:use-module (tercet private)
  #:use-module (system foreign)
  #:export (foreign-library-function foreign-library-pointer guile-extensions-path
            guile-system-extensions-path load-foreign-library ltdl-library-path)
  #:re-export ((%library? . foreign-library?)))

(define (path-parameter variable)
  (make-parameter (parse-path (%preference variable))))

;; A list of folders in which shared libraries are looked for.
(define guile-extensions-path (path-parameter "GUILE_EXTENSIONS_PATH"))
(define ltdl-library-path (path-parameter "LTDL_LIBRARY_PATH"))
(define guile-system-extensions-path (path-parameter "GUILE_SYSTEM_EXTENSIONS_PATH"))

(define* (load-foreign-library #:optional file
                               #:key (extensions '(".so")) (search-ltdl-library-path? #t)
                               (search-path (append (guile-extensions-path)
                                                    (if search-ltdl-library-path?
                                                        (ltdl-library-path)
                                                        '())
                                                    (guile-system-extensions-path)))
                               (search-system-paths? #t) (lazy? #t) global? rename-on-cygwin?)
  "Loads the shared library FILE, adding one of EXTENSIONS if it has none. With no FILE, returns
the program itself."
  (define (open name) (%open-library name lazy? global?))
  (if (not file)
      (open #f)
      (let* ((names (if (any (lambda (extension) (string-contains file extension)) extensions)
                        (list file)
                        (append (map (lambda (end) (string-append file end)) extensions)
                                (list file))))
             (in-folder (lambda (folder) (map (lambda (name) (in-vicinity folder name)) names)))
             (places (if (string-index file #\/) names (append-map in-folder search-path))))
        (cond ((find file-exists? places) => open)
              (search-system-paths? (open (car names)))
              (else (error "No such foreign library:" file))))))

(define (foreign-library-pointer library name)
  "Returns a pointer to NAME in LIBRARY, which may also be a file's name or #f."
  (%library-symbol (if (%library? library) library (load-foreign-library library)) name))

(define* (foreign-library-function library name
                                   #:key (return-type void) (arg-types '()) return-errno?)
  "Returns a procedure that calls the C function NAME in LIBRARY."
  (pointer->procedure return-type (foreign-library-pointer library name) arg-types
                      #:return-errno? return-errno?))
