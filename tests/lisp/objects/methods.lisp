;; stress: 2000
;;; Generic functions: dispatch, next methods, keywords and method combination.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(defclass base () ())
(defclass left (base) ())
(defclass right (base) ())
(defclass both (left right) ())
(defstruct crate)

(defgeneric path (x)
  (:method (x) (list :any (next-method-p)))
  (:method ((x base)) (cons :base (call-next-method)))
  (:method ((x left)) (cons :left (call-next-method)))
  (:method ((x right)) (cons :right (call-next-method)))
  (:method ((x integer)) (cons :integer (call-next-method)))
  (:method ((x (eql 0))) (cons :zero (call-next-method)))
  (:method ((x fixnum)) (cons :fixnum (call-next-method)))
  (:method ((x null)) :null)
  (:method ((x string)) :string)
  (:method ((x crate)) :crate))

(dotimes (i 2)
  (dolist (x (list (make-instance 'both) 0 1 (expt 2 70) nil t "s" (make-crate)))
    (show (path x))))

(defmethod greet ((x base) &key loud) (format t "primary ~S~%" loud) (values 1 2))
(defmethod greet :before ((x left) &key extra) (format t "before ~S~%" extra))
(defmethod greet :after ((x base) &key) (format t "after base~%"))
(defmethod greet :after ((x left) &key) (format t "after left~%"))
(defmethod greet :around ((x right) &key) (list :around (call-next-method x :loud :replaced)))

(show (greet (make-instance 'left) :extra 1)
      (greet (make-instance 'right))
      (handler-case (greet 1) (error () :no-method)))

(defmethod pad ((x string) &key width) width)
(defmethod pad ((x integer) &key digits) digits)

(show (handler-case (apply #'pad 1 '(:width 2)) (program-error () :bad-keyword)))

(defgeneric meet (a b)
  (:argument-precedence-order b a)
  (:method ((a integer) b) :first)
  (:method (a (b integer)) :second))

(show (meet 1 2) (meet 1 'b)
      (remove-method #'meet (find-method #'meet nil (list (find-class t) (find-class 'integer))))
      (meet 1 2))

(defgeneric weights (x)
  (:method-combination list :most-specific-last)
  (:method list ((x base)) 1)
  (:method list ((x left)) 2)
  (:method :around ((x both)) (apply #'+ (call-next-method))))

(define-method-combination logged ()
    ((checks (:check)) (primary () :required t))
  (:arguments object)
  `(list (type-of ,object)
         ,@(mapcar (lambda (check) `(call-method ,check)) checks)
         (call-method ,(first primary) ,(rest primary))))

(defgeneric audit (x)
  (:method-combination logged)
  (:documentation "Looks X over.")
  (:method :check ((x base)) :checked)
  (:method ((x base)) :base)
  (:method ((x left)) (list :left (call-next-method))))

(show (weights (make-instance 'left)) (weights (make-instance 'both))
      (audit (make-instance 'left)) (documentation 'audit 'function))
