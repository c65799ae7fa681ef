;;;; Whether an object is of a type, both when the type arrives at run time and as compiled code.

(defun %type-predicate (name)
  "Returns the name of the function that tests for the standard type NAME, if there is one."
  (case name
    (cons 'consp) (list 'listp) (null 'null) (atom 'atom) (symbol 'symbolp) (keyword 'keywordp)
    (fixnum '%fixnump) (integer 'integerp) (number 'numberp) (real 'realp) (rational 'rationalp)
    (float 'floatp) (single-float '%single-p) (double-float '%double-p) (complex 'complexp)
    (string 'stringp) (simple-string 'simple-string-p) (character 'characterp)
    (standard-char '%standard-character-p) (function 'functionp) (sequence '%sequence-p)
    (vector 'vectorp) (simple-vector 'simple-vector-p) (array 'arrayp)
    (simple-array '%simple-array-p) (hash-table 'hash-table-p) (package 'packagep)
    (stream 'streamp) (pathname 'pathnamep)))

(defun %standard-character-p (object)
  (and (characterp object) (standard-char-p object)))

(defun %real-class-p (name)
  (case name ((integer rational real float single-float double-float) t)))

(defun %bound-tests (bounds)
  "Returns a list of a comparison and a limit for each of the lower and upper BOUNDS that is set."
  (destructuring-bind (&optional (low '*) (high '*)) bounds
    (flet ((test (bound inclusive exclusive)
             (cond ((eq bound '*) nil)
                   ((consp bound) (list (list exclusive (car bound))))
                   (t (list (list inclusive bound))))))
      (append (test low '>= '>) (test high '<= '<)))))

(defun %dimensions-match-p (dimensions pattern)
  (cond ((eq pattern '*) t)
        ((integerp pattern) (= (length dimensions) pattern))
        ((or (null pattern) (null dimensions)) (eq pattern dimensions))
        (t (and (or (eq (car pattern) '*) (eql (car pattern) (car dimensions)))
                (%dimensions-match-p (cdr dimensions) (cdr pattern))))))

(defun %array-matches-p (type simple-p element-type dimensions)
  (destructuring-bind (head &optional (wanted '*) (pattern '*)) type
    (and (or simple-p (eq head 'array))
         (%dimensions-match-p dimensions pattern)
         (or (eq wanted '*)
             (equal wanted element-type)
             (equal (upgraded-array-element-type wanted) element-type)))))

(defun %part-type (types index)
  "Returns the element of TYPES at INDEX, or T if that is unspecified."
  (let ((tail (nthcdr index types)))
    (if (or (null tail) (eq (car tail) '*)) t (car tail))))

(defun %compound-typep (object type)
  (let ((head (car type)) (arguments (cdr type)))
    (case head
      (or (dolist (each arguments nil) (when (%typep object each) (return t))))
      (and (dolist (each arguments t) (unless (%typep object each) (return nil))))
      (not (destructuring-bind (other) arguments (not (%typep object other))))
      (member (member object arguments))
      (satisfies (destructuring-bind (name) arguments (funcall (symbol-function name) object)))
      (cons (and (consp object)
                 (%typep (car object) (%part-type arguments 0))
                 (%typep (cdr object) (%part-type arguments 1))))
      (complex (and (complexp object)
                    (%typep (realpart object) (%part-type arguments 0))
                    (%typep (imagpart object) (%part-type arguments 0))))
      ((array simple-array)
       (and (arrayp object)
            (%array-matches-p type (%simple-array-p object) (array-element-type object)
                              (array-dimensions object))))
      ((function values) (error "The type ~S cannot be tested." type))
      (t (unless (%real-class-p head) (%unknown-type type))
         (and (%typep object head)
              (dolist (test (%bound-tests arguments) t)
                (unless (funcall (car test) object (cadr test)) (return nil))))))))

(defun %typep (object type)
  (let ((predicate (%type-predicate type)))
    (cond (predicate (funcall predicate object))
          ((or (eq type t) (null type)) type)
          ((%class-p type) (%of-class-p object type))
          (t (let ((expansion (%expand-type type)))
               (cond ((not (eq expansion type)) (%typep object expansion))
                     ((consp type) (%compound-typep object type))
                     (t (%of-class-p object (or (and (symbolp type) (find-class type nil))
                                                (%unknown-type type))))))))))

(defun typep (object type &optional environment)
  "Returns whether OBJECT is of TYPE."
  (declare (ignore environment))
  (and (%typep object type) t))

;;; Constant types

(defun %compound-type-test (variable type)
  (let ((head (car type)) (arguments (cdr type)))
    (case head
      ((and or not) (cons head (mapcar (lambda (each) (%type-test variable each)) arguments)))
      (member (%keys-test variable arguments))
      (satisfies `(and (funcall ',(car arguments) ,variable) t))
      (cons `(and (consp ,variable)
                  (typep (car ,variable) ',(%part-type arguments 0))
                  (typep (cdr ,variable) ',(%part-type arguments 1))))
      (t (and (%real-class-p head)
              `(and (,(%type-predicate head) ,variable)
                    ,@(mapcar (lambda (test) `(,(car test) ,variable ',(cadr test)))
                              (%bound-tests arguments))))))))

(defun %class-test (variable class)
  (if (and (%class-known-layout class) (eq (%class-kind class) 'structure-class))
      (%structure-test variable (%class-known-layout class))
      `(%of-class-p ,variable ',class)))

(defun %type-test (variable type)
  "Returns a form that gives T if the value of VARIABLE is of TYPE, and otherwise NIL."
  (let ((predicate (%type-predicate type)))
    (cond (predicate `(and (,predicate ,variable) t))
          ((or (eq type t) (null type)) type)
          ((let ((expansion (%expand-type type)))
             (cond ((not (eq expansion type)) `(typep ,variable ',expansion))
                   ((consp type) (%compound-type-test variable type))
                   ((and (symbolp type) (find-class type nil))
                    (%class-test variable (find-class type))))))
          (t `(and (%typep ,variable ',type) t)))))

(define-compiler-macro typep (&whole form &rest arguments)
  (let ((type (cadr arguments)))
    (if (and (consp type) (%literal-p type) (null (cddr arguments)))
        `(let ((%object ,(car arguments))) ,(%type-test '%object (cadr type)))
        form)))

;;; The type of an object

(defun %array-type-of (array)
  (let ((element-type (array-element-type array)) (dimensions (array-dimensions array)))
    (cond ((simple-vector-p array) `(simple-vector ,@dimensions))
          ((simple-bit-vector-p array) `(simple-bit-vector ,@dimensions))
          ((%simple-array-p array) `(simple-array ,element-type ,dimensions))
          ((bit-vector-p array) `(bit-vector ,@dimensions))
          ((vectorp array) `(vector ,element-type ,@dimensions))
          (t `(array ,element-type ,dimensions)))))

(defun type-of (object)
  "Returns a type of which OBJECT is an element."
  (typecase object
    (bit 'bit)
    (fixnum (if (< object 0) 'fixnum `(integer 0 ,most-positive-fixnum)))
    (integer (if (< object 0) 'bignum `(integer ,(1+ most-positive-fixnum))))
    ((eql t) 'boolean)
    (keyword 'keyword)
    (character (if (standard-char-p object) 'standard-char 'character))
    (complex (let ((parts (list (realpart object) (imagpart object))))
               `(complex ,(cond ((floatp (car parts)) (type-of (car parts)))
                                ((every #'integerp parts) 'integer)
                                (t 'rational)))))
    (array (%array-type-of object))
    (function (if (%as-generic object) 'standard-generic-function 'compiled-function))
    (t (let ((class (class-of object)))
         (if (eq (find-class (%class-name class) nil) class) (%class-name class) class)))))

(defun %coerce-number (number type)
  "Returns NUMBER in the representation that TYPE has, or as it is."
  (flet ((within (other) (or (eq type other) (subtypep type other))))
    (cond ((complexp number)
           (if (and (consp type) (eq (car type) 'complex))
               (complex (%coerce-number (realpart number) (%part-type type 1))
                        (%coerce-number (imagpart number) (%part-type type 1)))
               number))
          ((eq type 'single-float) (%single number))
          ((within 'double-float) (%double number))
          ((within 'single-float) (%single number))
          ((within 'float) (float number))
          ((eq type 'complex) (complex number))
          ((and (consp type) (eq (car type) 'complex))
           (complex (%coerce-number number (%part-type type 1))))
          (t number))))

(defun %sequence-type-p (type)
  (or (member type '(list vector string simple-vector))
      (let ((expansion (%expand-type type)))
        (and (consp expansion) (member (car expansion) '(array simple-array))))
      (subtypep type 'sequence)))

(defun coerce (object type)
  "Returns an object of TYPE that stands for the same thing as OBJECT."
  (flet ((refuse ()
           (error 'simple-type-error :datum object :expected-type type
                                     :format-control "~S can't be converted to type ~S."
                                     :format-arguments (list object type))))
    (cond ((%typep object type) object)
          ((and (realp object) (eq type 'float)) (%single object))
          ((numberp object)
           (let ((result (%coerce-number object (%expand-type type))))
             (if (or (%typep result type) (and (rationalp result) (subtypep type 'complex)))
                 result
                 (refuse))))
          (t (case (if (member type '(list vector string)) type (%expand-type type))
               (function (cond ((and (consp object) (eq (car object) 'lambda)) (eval object))
                               ((symbolp object) (%function object))
                               (t (fdefinition object))))
               ((character standard-char) (character object))
               (t (if (and (%sequence-p object) (%sequence-type-p type))
                      (concatenate type object)
                      (refuse))))))))

(define-compiler-macro coerce (&whole form &rest arguments)
  (let ((type (cadr arguments)))
    (case (and (consp type) (%literal-p type) (null (cddr arguments)) (cadr type))
      (double-float `(float ,(car arguments) 1d0))
      (single-float `(float ,(car arguments) 1f0))
      (t form))))
