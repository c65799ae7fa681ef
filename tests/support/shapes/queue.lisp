;;; A module in Lisp, for Scheme and Janet to import.

(defpackage :queue
  (:use :common-lisp)
  (:export #:*limit* #:make-queue #:enqueue #:items #:kinds #:round-p #:halve #:twice #:tidily
           #:fails-p #:with-queue))

(in-package :queue)

(defparameter *limit* 2)

(defstruct queue (backward '()))

(define-condition full (error) ()
  (:report "The queue is full."))

(defun enqueue (queue item)
  (when (= (length (queue-backward queue)) *limit*) (error 'full))
  (push item (queue-backward queue))
  queue)

(defun items (queue)
  (reverse (queue-backward queue)))

(defun kinds (&rest values)
  (mapcar (lambda (value)
            (typecase value (null :nothing) (keyword :key) (symbol 'name) (t (type-of value))))
          values))

(defun round-p (shape)
  (eq shape 'circle))

(defun halve (number)
  (floor number 2))

(defun twice (function x)
  (funcall function (funcall function x)))

(defun tidily (note thunk)
  (unwind-protect (funcall thunk)
    (funcall note "lisp")))

(defun fails-p (thunk)
  (handler-case (progn (funcall thunk) nil)
    (full () :full)
    (error () t)))

(defmacro with-queue ((name) &body body)
  `(let ((,name (make-queue))) ,@body))
