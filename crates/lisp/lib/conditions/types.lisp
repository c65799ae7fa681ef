;;;; Making and reporting conditions, and the standard types of them.
;;;;
;;;; A condition is an instance that also keeps its initargs. So every standard type can take a
;;;; :FORMAT-CONTROL for its report, without a simple subtype of each.

(defmacro define-condition (name parents slots &rest options)
  "Defines the type of condition NAME."
  `(progn ,(%class-definition name '%condition-class
                              (or parents (if (eq name 'condition) '(t) '(condition)))
                              slots options)
          ',name))

(defun make-condition (type &rest initargs)
  "Returns a new condition of TYPE, initialized from INITARGS."
  (let ((class (if (%class-p type) type (and (symbolp type) (find-class type nil)))))
    (unless (and class (eq (%class-kind class) '%condition-class))
      (error 'simple-type-error :datum type :expected-type '(satisfies %condition-type-p)
                                :format-control "~S does not designate a condition class."
                                :format-arguments (list type)))
    (%invalid-keyword initargs t)
    (let* ((layout (%class-layout class)) (initargs (%default-initargs layout initargs)))
      (%fill-slots (%allocate layout initargs) layout t initargs))))

(defun %condition-type-p (object)
  (and (symbolp object) (find-class object nil) (subtypep object 'condition)))

(defun %condition-initarg (condition key)
  (getf (%%struct-ref condition 1) key))

(defun %given-format-control (condition)
  (and (%standard-symbol-p (%class-name (class-of condition)))
       (%condition-initarg condition :format-control)))

(defun %report-condition (condition stream)
  (let ((control (%given-format-control condition))
        (report (%inherited-option (class-of condition) :report)))
    (cond (control (apply #'format stream control (%condition-initarg condition :format-arguments)))
          ((stringp report) (write-string report stream))
          (t (funcall report condition stream)))))

(defun %write-aligned (stream &rest lines)
  "Writes LINES one under the other, starting from the column that STREAM is at."
  (let ((column (%column (%output-stream stream))))
    (write-string (car lines) stream)
    (dolist (line (cdr lines))
      (format stream "~%~v@T~A" column line))))

(defun %write-filled (stream first second)
  "Writes two phrases on one line if they fit, and otherwise one under the other."
  (if (< (+ (%column (%output-stream stream)) (length first) (length second)) 80)
      (format stream "~A ~A" first second)
      (%write-aligned stream first second)))

(defun %report-slots (stream control condition &rest names)
  (apply #'format stream control (mapcar (lambda (name) (slot-value condition name)) names)))

(define-condition condition () ()
  (:report (lambda (condition stream)
             (format stream "Condition ~A was signalled."
                     (let ((name (%class-name (class-of condition))))
                       (if (%standard-symbol-p name) name (%qualified name)))))))

(define-condition warning () ())

(define-condition style-warning (warning) ())

(define-condition serious-condition () ())

(define-condition storage-condition (serious-condition) ())

(define-condition error (serious-condition) ())

(define-condition simple-condition ()
  ((format-control :initarg :format-control :initform nil)
   (format-arguments :initarg :format-arguments :initform nil))
  (:report (lambda (condition stream)
             (apply #'format stream
                    (or (slot-value condition 'format-control)
                        (error "No format-control for ~S" condition))
                    (slot-value condition 'format-arguments)))))

(define-condition simple-warning (simple-condition warning) ())

(define-condition simple-error (simple-condition error) ())

(define-condition type-error (error)
  ((datum :initarg :datum)
   (expected-type :initarg :expected-type))
  (:report (lambda (condition stream)
             (%write-aligned stream
                             "The value" (format nil "  ~S" (type-error-datum condition))
                             "is not of type"
                             (let ((*package* (find-package "COMMON-LISP")))
                               (format nil "  ~S" (type-error-expected-type condition)))))))

(define-condition simple-type-error (simple-condition type-error) ())

(define-condition program-error (error) ())

(define-condition control-error (error) ())

(define-condition parse-error (error) ())

(define-condition cell-error (error)
  ((name :initarg :name)))

(define-condition unbound-variable (cell-error) ()
  (:report (lambda (condition stream)
             (%report-slots stream "The variable ~S is unbound." condition 'name))))

(define-condition undefined-function (cell-error) ()
  (:report (lambda (condition stream)
             (format stream "The function ~A is undefined."
                     (%qualified (cell-error-name condition))))))

(define-condition unbound-slot (cell-error)
  ((instance :initarg :instance))
  (:report (lambda (condition stream)
             (format stream "The slot ~A is unbound in the object ~S."
                     (%qualified (cell-error-name condition)) (unbound-slot-instance condition)))))

(define-condition arithmetic-error (error)
  ((operation :initarg :operation :initform nil)
   (operands :initarg :operands :initform nil))
  (:report (lambda (condition stream)
             (format stream "arithmetic error ~S signalled" (type-of condition))
             (when (arithmetic-error-operation condition)
               (%report-slots stream "~%Operation was (~S~{ ~S~})." condition
                              'operation 'operands)))))

(define-condition division-by-zero (arithmetic-error) ())

(define-condition floating-point-inexact (arithmetic-error) ())

(define-condition floating-point-invalid-operation (arithmetic-error) ())

(define-condition floating-point-overflow (arithmetic-error) ())

(define-condition floating-point-underflow (arithmetic-error) ())

(define-condition package-error (error)
  ((package :initarg :package)))

(define-condition file-error (error)
  ((pathname :initarg :pathname :initform nil)))

(define-condition stream-error (error)
  ((stream :initarg :stream :initform nil)))

(define-condition end-of-file (stream-error) ()
  (:report (lambda (condition stream)
             (%report-slots stream "end of file on ~S" condition 'stream))))

(define-condition reader-error (parse-error stream-error) ())

(define-condition print-not-readable (error)
  ((object :initarg :object))
  (:report (lambda (condition stream)
             (let ((*print-readably* nil))
               (%report-slots stream "~S cannot be printed readably." condition 'object)))))

;;; The readers are plain functions, so that handling an error needs no generic one.

(defun %condition-slot (condition type name)
  (if (%typep condition type) (slot-value condition name) (%type-error condition type)))

(defun simple-condition-format-control (condition)
  "Returns the format control of a simple CONDITION."
  (%condition-slot condition 'simple-condition 'format-control))

(defun simple-condition-format-arguments (condition)
  "Returns the format arguments of a simple CONDITION."
  (%condition-slot condition 'simple-condition 'format-arguments))

(defun type-error-datum (condition)
  "Returns the object that CONDITION found to be of the wrong type."
  (%condition-slot condition 'type-error 'datum))

(defun type-error-expected-type (condition)
  "Returns the type that CONDITION says was wanted."
  (%condition-slot condition 'type-error 'expected-type))

(defun cell-error-name (condition)
  "Returns the name of the variable, function or slot that CONDITION is about."
  (%condition-slot condition 'cell-error 'name))

(defun unbound-slot-instance (condition)
  "Returns the instance whose slot CONDITION is about."
  (%condition-slot condition 'unbound-slot 'instance))

(defun arithmetic-error-operation (condition)
  "Returns the operation that caused CONDITION."
  (%condition-slot condition 'arithmetic-error 'operation))

(defun arithmetic-error-operands (condition)
  "Returns the operands that caused CONDITION."
  (%condition-slot condition 'arithmetic-error 'operands))

(defun package-error-package (condition)
  "Returns the package that CONDITION is about."
  (%condition-slot condition 'package-error 'package))

(defun file-error-pathname (condition)
  "Returns the pathname that CONDITION is about."
  (%condition-slot condition 'file-error 'pathname))

(defun stream-error-stream (condition)
  "Returns the stream that CONDITION is about."
  (%condition-slot condition 'stream-error 'stream))

(defun print-not-readable-object (condition)
  "Returns the object that CONDITION says cannot be printed readably."
  (%condition-slot condition 'print-not-readable 'object))
