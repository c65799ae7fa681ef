;; stress: 2000
;;; Defining, signalling, handling and reporting conditions.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(define-condition shortage (error)
  ((wanted :initarg :wanted :reader wanted)
   (held :initarg :held :initform 0 :accessor held))
  (:report (lambda (c stream) (format stream "Wanted ~D, had ~D." (wanted c) (held c)))))

(define-condition drought (shortage) () (:default-initargs :wanted 100))
(define-condition remark () () (:report "Just so."))
(define-condition silent (error) ())

(defun opaque (x) (car (list x)))

(defmacro message (form)
  `(handler-case ,form (condition (c) (princ-to-string c))))

(show (message (error 'shortage :wanted 3))
      (message (error 'drought :held 1))
      (message (signal 'remark))
      (message (error 'silent))
      (message (error "~D apples" 3))
      (message (symbol-value (opaque 'nowhere)))
      (message (funcall (opaque 'nothing)))
      (message (ecase (opaque 3) (1 :one) ((a b) :letter)))
      (message (let ((x (opaque 1))) (check-type x string)))
      (message (let ((x (opaque 1))) (assert (= x 2))))
      (message (/ 1 (opaque 0)))
      (message (svref (opaque #(1 2)) 5))
      (message (funcall (opaque #'opaque)))
      (message (throw (opaque 'away) 1))
      (signal 'remark)
      (handler-case (values 1 2) (error () :failed) (:no-error (a b) (list b a)))
      (type-of (nth-value 1 (ignore-errors (error 'drought)))))

;; A handler that declines lets the outer ones run, and does not see its own signals.
(show (let ((seen nil))
        (handler-case (handler-bind ((error (lambda (c) (push (type-of c) seen) (error "again")))
                                     (condition (lambda (c) (push c seen))))
                        (error 'silent))
          (shortage () :wrong)
          (simple-error () seen))))

(defmacro fails-with (type form)
  `(handler-case ,form (,type () ',type)))

(show (fails-with type-error (car (opaque 1)))
      (fails-with type-error (svref (opaque #(1)) 1))
      (fails-with division-by-zero (/ 1 (opaque 0)))
      (fails-with program-error (funcall (opaque #'opaque)))
      (fails-with control-error (throw (opaque 'away) 1))
      (handler-case (+ (opaque 'a) 1)
        (type-error (c) (list (type-error-datum c) (type-error-expected-type c))))
      (with-output-to-string (*error-output*) (warn "careful with ~S" :this)))
