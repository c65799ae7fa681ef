;; stress: 2000
;;; Classes, slots, initialization, and changing classes.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(defclass shape ()
  ((name :initarg :name :initform "shape" :accessor name)
   (count :allocation :class :initform 0 :accessor shape-count)))
(defclass square (shape marked) ((side :initarg :side :reader side) area)
  (:default-initargs :side 1))
(defclass marked () ((mark :initarg :mark :writer set-mark :reader mark)))

(defmethod initialize-instance :after ((s square) &key (scale 1))
  (incf (shape-count s))
  (with-slots (side area) s (setf area (* side side scale))))

(defmethod print-object ((s square) stream)
  (print-unreadable-object (s stream :type t) (princ (side s) stream)))

(show (make-instance 'square)
      (slot-value (make-instance 'square :side 3 :scale 2) 'area)
      (shape-count (make-instance (find-class 'shape)))
      (let ((s (make-instance 'square)))
        (list (slot-boundp s 'mark) (set-mark 1 s) (mark s) (slot-exists-p s 'other)
              (slot-boundp (slot-makunbound s 'mark) 'mark)))
      (handler-case (mark (make-instance 'marked)) (unbound-slot (c) (cell-error-name c)))
      (handler-case (make-instance (find-class 'shape) :side 1) (program-error () :invalid))
      (name (reinitialize-instance (make-instance 'shape) :name "again"))
      (with-accessors ((n name)) (make-instance 'shape) (setf n :set) n)
      (class-of (make-instance 'marked))
      (class-name (class-of (find-class 'shape))))

(let ((s (make-instance 'shape :name "kept")))
  (change-class s 'square :side 5)
  (show s (name s) (typep s 'marked)))

(defclass account () ((cents :initarg :cents :reader cents) (owner :initform :me :reader owner)))
(defvar *account* (make-instance 'account :cents 250))
(show (owner *account*))
(defmethod update-instance-for-redefined-class :after ((a account) added discarded old &key)
  (show (sort (copy-list added) #'string<) discarded)
  (setf (slot-value a 'euros) (/ (getf old 'cents) 100)))
(defclass account () ((euros :reader euros) (open :initform t) (owner :reader owner)))
(show (owner *account*) (euros *account*) (slot-value *account* 'open))

;; A call of MAKE-INSTANCE that is run often must still follow later definitions.
(defclass ticket () ((number :initarg :number :reader ticket-number) (price :initarg :price))
  (:default-initargs :price 3))

(defun total-price ()
  (let ((total 0))
    (dotimes (i 300 total)
      (let ((ticket (make-instance 'ticket :number i)))
        (assert (= (ticket-number ticket) i))
        (incf total (slot-value ticket 'price))))))

(show (total-price))
(defmethod initialize-instance :after ((ticket ticket) &key price)
  (incf (slot-value ticket 'price) price))
(show (total-price))
(defclass ticket () ((price :initarg :price) (number :initarg :number :reader ticket-number))
  (:default-initargs :price 1))
(show (total-price))
(defmethod initialize-instance :around ((ticket ticket) &rest initargs)
  (apply #'call-next-method ticket :price 5 initargs))
(show (total-price))
