;;;; The printer's variables, and the functions that bind them and print.

(defvar *print-array* t
  "Whether the elements of arrays other than strings are printed.")

(defvar *print-base* 10
  "The radix in which rationals are printed.")

(defvar *print-case* :upcase
  "The case in which symbols are printed: :UPCASE, :DOWNCASE or :CAPITALIZE.")

(defvar *print-circle* nil
  "Whether shared and circular structure is shown with labels.")

(defvar *print-escape* t
  "Whether objects are printed in the syntax that the reader takes.")

(defvar *print-gensym* t
  "Whether #: comes before a symbol that has no package.")

(defvar *print-length* nil
  "How many elements of a list or array are printed, or NIL for all.")

(defvar *print-level* nil
  "How many levels of nesting are printed, or NIL for all.")

(defvar *print-lines* nil
  "How many lines a list is broken into before the rest is left out, or NIL for any number.")

(defvar *print-miser-width* nil
  "How near the margin a list must start to be broken at every element, or NIL.")

(defvar *print-pprint-dispatch* nil
  "Is NIL, for the standard dispatch table, which is the only one.")

(defvar *print-pretty* t
  "Whether long lists are broken into lines, and QUOTE and FUNCTION are abbreviated.")

(defvar *print-radix* nil
  "Whether a rational is printed with a mark of its radix.")

(defvar *print-readably* nil
  "Whether it is an error to print what could not be read back.")

(defvar *print-right-margin* nil
  "The width of the lines that long lists are broken into, or NIL for 80.")

(defun write (object &key stream
                       ((:array *print-array*) *print-array*)
                       ((:base *print-base*) *print-base*)
                       ((:case *print-case*) *print-case*)
                       ((:circle *print-circle*) *print-circle*)
                       ((:escape *print-escape*) *print-escape*)
                       ((:gensym *print-gensym*) *print-gensym*)
                       ((:length *print-length*) *print-length*)
                       ((:level *print-level*) *print-level*)
                       ((:lines *print-lines*) *print-lines*)
                       ((:miser-width *print-miser-width*) *print-miser-width*)
                       ((:pprint-dispatch *print-pprint-dispatch*) *print-pprint-dispatch*)
                       ((:pretty *print-pretty*) *print-pretty*)
                       ((:radix *print-radix*) *print-radix*)
                       ((:readably *print-readably*) *print-readably*)
                       ((:right-margin *print-right-margin*) *print-right-margin*))
  "Prints OBJECT to STREAM with the printer's variables bound as given, and returns it."
  (%print object (%output-stream stream))
  object)

(defun prin1 (object &optional stream)
  "Prints OBJECT for the reader, and returns it."
  (let ((*print-escape* t))
    (%print object (%output-stream stream))
    object))

(defun princ (object &optional stream)
  "Prints OBJECT for people, without escapes, and returns it."
  (let ((*print-escape* nil)
        (*print-readably* nil))
    (%print object (%output-stream stream))
    object))

(defun print (object &optional stream)
  "Like PRIN1, with a newline before and a space after."
  (terpri stream)
  (prin1 object stream)
  (%emit #\Space (%output-stream stream))
  object)

(defun pprint (object &optional stream)
  "Like PRIN1 with *PRINT-PRETTY* true, after a newline. Returns no values."
  (terpri stream)
  (let ((*print-pretty* t))
    (prin1 object stream))
  (values))

(defun %printed (printer object)
  (let ((stream (%string-sink)))
    (funcall printer object stream)
    (%gathered stream)))

(defun write-to-string (object &rest options &key array base case circle escape gensym length level
                                               lines miser-width pprint-dispatch pretty radix
                                               readably right-margin)
  "Returns what WRITE would print."
  (declare (ignore array base case circle escape gensym length level lines miser-width
                   pprint-dispatch pretty radix readably right-margin))
  (%printed (lambda (object stream) (apply #'write object :stream stream options)) object))

(defun prin1-to-string (object)
  "Returns what PRIN1 would print."
  (%printed #'prin1 object))

(defun princ-to-string (object)
  "Returns what PRINC would print."
  (%printed #'princ object))

(defun %print-unreadably (object stream type-p identity-p describe)
  (when *print-readably*
    (error 'print-not-readable :object object))
  (let ((stream (%output-stream stream)))
    (%emit "#<" stream)
    (when type-p
      (write (type-of object) :stream stream :circle nil :level nil :length nil :escape t)
      (%emit #\Space stream))
    (when describe
      (funcall describe))
    (when identity-p
      (when (or describe (not type-p))
        (%emit #\Space stream))
      (format stream "{~X}" (%object-number object)))
    (%emit #\> stream)))

(defmacro print-unreadable-object ((object stream &key type identity) &body body)
  "Prints #<...> around what BODY prints, perhaps with the TYPE and IDENTITY of OBJECT."
  `(%print-unreadably ,object ,stream ,type ,identity ,(and body `(lambda () ,@body))))

(defun %call-with-standard-io-syntax (function)
  (let ((*package* (find-package "COMMON-LISP-USER"))
        (*print-array* t)
        (*print-base* 10)
        (*print-case* :upcase)
        (*print-circle* nil)
        (*print-escape* t)
        (*print-gensym* t)
        (*print-length* nil)
        (*print-level* nil)
        (*print-lines* nil)
        (*print-miser-width* nil)
        (*print-pprint-dispatch* nil)
        (*print-pretty* nil)
        (*print-radix* nil)
        (*print-readably* t)
        (*print-right-margin* nil)
        (*read-base* 10)
        (*read-default-float-format* 'single-float)
        (*read-eval* t)
        (*read-suppress* nil)
        (*readtable* (%standard-readtable)))
    (funcall function)))

(defmacro with-standard-io-syntax (&body body)
  "Runs BODY with the variables of the reader and the printer at their standard values."
  `(%call-with-standard-io-syntax (lambda () ,@body)))
