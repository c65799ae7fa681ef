;;;; Prints the standard symbols that lack a definition which the standard gives them.
;;;; A symbol in none of these lists names a function, a macro or a special operator.

(defparameter *types*
  '(arithmetic-error array atom base-char base-string bignum bit bit-vector boolean broadcast-stream
    built-in-class cell-error character class compiled-function complex concatenated-stream
    condition cons control-error division-by-zero double-float echo-stream end-of-file error
    extended-char file-error file-stream fixnum float floating-point-inexact
    floating-point-invalid-operation floating-point-overflow floating-point-underflow function
    generic-function hash-table integer keyword list logical-pathname long-float method
    method-combination nil null number package package-error parse-error pathname
    print-not-readable program-error random-state ratio rational reader-error readtable real
    restart sequence serious-condition short-float signed-byte simple-array simple-base-string
    simple-bit-vector simple-condition simple-error simple-string simple-type-error
    simple-vector simple-warning single-float standard-char standard-class
    standard-generic-function standard-method standard-object storage-condition stream
    stream-error string string-stream structure-class structure-object style-warning symbol
    synonym-stream t two-way-stream type-error unbound-slot unbound-variable undefined-function
    unsigned-byte vector warning)
  "The names of types.")

(defparameter *also-operators*
  '(* + - / atom bit character complex cons error float function list logical-pathname null pathname
    rational string vector)
  "The types and variables that also name functions.")

(defparameter *variables*
  '(* ** *** + ++ +++ - / // /// array-dimension-limit array-rank-limit array-total-size-limit
    boole-1 boole-2 boole-and boole-andc1 boole-andc2 boole-c1 boole-c2 boole-clr boole-eqv
    boole-ior boole-nand boole-nor boole-orc1 boole-orc2 boole-set boole-xor
    call-arguments-limit char-code-limit double-float-epsilon double-float-negative-epsilon
    internal-time-units-per-second lambda-list-keywords lambda-parameters-limit
    least-negative-double-float least-negative-long-float least-negative-normalized-double-float
    least-negative-normalized-long-float least-negative-normalized-short-float
    least-negative-normalized-single-float least-negative-short-float
    least-negative-single-float least-positive-double-float least-positive-long-float
    least-positive-normalized-double-float least-positive-normalized-long-float
    least-positive-normalized-short-float least-positive-normalized-single-float
    least-positive-short-float least-positive-single-float long-float-epsilon
    long-float-negative-epsilon most-negative-double-float most-negative-fixnum
    most-negative-long-float most-negative-short-float most-negative-single-float
    most-positive-double-float most-positive-fixnum most-positive-long-float
    most-positive-short-float most-positive-single-float multiple-values-limit nil pi
    short-float-epsilon short-float-negative-epsilon single-float-epsilon
    single-float-negative-epsilon t)
  "The variables and constants, but for those with asterisks around their names.")

(defparameter *places*
  '(apply aref bit caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar cadddr
    caddr cadr car cdaaar cdaadr cdaar cdadar cdaddr cdadr cdar cddaar cddadr cddar cdddar
    cddddr cdddr cddr cdr char class-name compiler-macro-function documentation eighth elt
    fdefinition fifth fill-pointer find-class first fourth get getf gethash ldb
    logical-pathname-translations macro-function mask-field ninth nth readtable-case rest
    row-major-aref sbit schar second seventh sixth slot-value subseq svref symbol-function
    symbol-plist symbol-value tenth the third values)
  "The operators that SETF knows.")

(defparameter *syntax*
  '(&allow-other-keys &aux &body &environment &key &optional &rest &whole call-next-method
    compilation-speed compiler-macro debug declaration declare dynamic-extent ftype ignorable
    ignore inline make-method next-method-p notinline optimize otherwise safety satisfies space
    special speed standard structure type variable)
  "The symbols that have no definition, and mean something only within other forms.")

(defun variablep (symbol)
  (or (member symbol *variables*) (char= (char (string symbol) 0) #\*)))

(defun operatorp (symbol)
  (or (member symbol *also-operators*)
      (not (or (variablep symbol) (member symbol *types*) (member symbol *syntax*)))))

(defun worksp (symbol)
  (and (or (not (variablep symbol)) (boundp symbol))
       (or (not (operatorp symbol)) (fboundp symbol))
       (or (not (member symbol *types*)) (ignore-errors (typep 0 symbol) t))
       (or (not (member symbol *places*))
           (fboundp `(setf ,symbol))
           (system::%info symbol :setf-expander))))

(defun complaint (symbol)
  (nth-value 1 (ignore-errors (eval (if (variablep symbol) symbol (list symbol))))))

(let ((symbols (loop for symbol being the external-symbols of :common-lisp collect symbol)))
  (assert (= (length symbols) 978))
  (dolist (symbol (sort symbols #'string<))
    (cond ((not (worksp symbol))
           (assert (search "is not supported" (princ-to-string (complaint symbol))) ()
                   "Using ~S does not say that it is not supported." symbol)
           (format t "~(~A~)~%" symbol))
          ;; VALUES is part of the machine, and has no definition to hold a docstring.
          ((and (operatorp symbol) (not (special-operator-p symbol)) (not (eq symbol 'values)))
           (assert (documentation symbol 'function) () "~S has no docstring." symbol)))))
