;;; The older interface to shared libraries, on top of (system foreign-library).

(define* (dynamic-link #:optional file)
  "Loads the shared library FILE. With no FILE, returns the program itself."
  ((@ (system foreign-library) load-foreign-library) file))

(define (dynamic-object? object)
  "Returns whether OBJECT is a shared library."
  ((@ (system foreign-library) foreign-library?) object))

(define (dynamic-pointer name library)
  "Returns a pointer to the function or variable NAME in LIBRARY."
  ((@ (system foreign-library) foreign-library-pointer) library name))

(define dynamic-func dynamic-pointer)

(define (dynamic-call function library)
  "Calls the C FUNCTION, a pointer or a name in LIBRARY, with no arguments."
  (let ((pointer (if (string? function) (dynamic-pointer function library) function)))
    (((@ (system foreign) pointer->procedure) (@ (system foreign) void) pointer '()))))

(define (dynamic-unlink library)
  "Does nothing: as in Guile, a library is never unloaded."
  *unspecified*)
