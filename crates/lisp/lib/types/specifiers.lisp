;;;; DEFTYPE, and the standard types that are defined by others.
;;;;
;;;; What is left after expansion is a class's name, ATOM, KEYWORD, STANDARD-CHAR, SIMPLE-ARRAY,
;;;; NIL, or a list that starts with AND, OR, NOT, MEMBER, SATISFIES, CONS, COMPLEX, ARRAY,
;;;; SIMPLE-ARRAY, FUNCTION or a class of real numbers.

(defun %define-type (name expander documentation)
  (%set-info name :type expander)
  (%set-documentation name 'type documentation)
  name)

(defmacro deftype (name lambda-list &body body)
  "Defines NAME as a type specifier that stands for the one which BODY computes."
  (multiple-value-bind (forms declarations documentation) (%parse-body body t)
    `(eval-when (:compile-toplevel :load-toplevel :execute)
       (%define-type ',name (%type-lambda ,name ,lambda-list ,@declarations ,@forms)
                     ,documentation))))

(defun %expand-type (type &optional environment (count 0))
  "Expands TYPE until it does not start with a derived type. A class gives its name if it has one."
  (let* ((head (if (consp type) (car type) type))
         (expander (and (symbolp head) (%info head :type))))
    (cond (expander
           (%expand-type (funcall expander (if (consp type) type (list type)) environment)
                         environment
                         (%count-expansion count type)))
          ((and (%class-p type) (eq (find-class (%class-name type) nil) type))
           (%expand-type (%class-name type)))
          (t type))))

(defun %unknown-type (type)
  (error "unknown type specifier: ~S" type))

(deftype eql (object) `(member ,object))

(deftype boolean () '(member nil t))

(deftype fixnum () `(integer ,most-negative-fixnum ,most-positive-fixnum))

(deftype bignum () '(and integer (not fixnum)))

(deftype bit () '(integer 0 1))

(deftype mod (limit) `(integer 0 ,(1- limit)))

(deftype unsigned-byte (&optional size)
  (if (eq size '*) '(integer 0) `(integer 0 ,(1- (ash 1 size)))))

(deftype signed-byte (&optional size)
  (if (eq size '*)
      'integer
      (let ((half (ash 1 (1- size)))) `(integer ,(- half) ,(1- half)))))

(deftype short-float (&rest bounds) (if bounds `(single-float ,@bounds) 'single-float))

(deftype long-float (&rest bounds) (if bounds `(double-float ,@bounds) 'double-float))

(deftype base-char () 'character)

(deftype extended-char () nil)

(deftype compiled-function () '(and function (not generic-function)))

(deftype vector (&optional element-type size) `(array ,element-type (,size)))

(deftype simple-vector (&optional size) `(simple-array t (,size)))

(deftype bit-vector (&optional size) `(array bit (,size)))

(deftype simple-bit-vector (&optional size) `(simple-array bit (,size)))

(deftype string (&optional size) `(array character (,size)))

(deftype simple-string (&optional size) `(simple-array character (,size)))

(deftype base-string (&optional size) `(string ,size))

(deftype simple-base-string (&optional size) `(simple-string ,size))
