;; stress: 2000
;;; Exporting, inheriting, shadowing, and conflicts between names.

(defpackage #:shapes
  (:use #:cl)
  (:nicknames #:sh)
  (:shadow #:length)
  (:export #:area #:length))

(defpackage #:drawing
  (:use #:cl #:shapes)
  (:shadowing-import-from #:shapes #:length)
  (:intern #:pen)
  (:documentation "Pens."))

(assert (equal (documentation (find-package :drawing) t) "Pens."))

(in-package #:drawing)
(assert (eq 'length 'sh:length))
(assert (equal (prin1-to-string '(area cl:length shapes::hidden))
               "(AREA COMMON-LISP:LENGTH SHAPES::HIDDEN)"))
(in-package #:cl-user)

(defun status (name package)
  (nth-value 1 (find-symbol name package)))

(defun conflict-p (function)
  (typep (nth-value 1 (ignore-errors (funcall function))) 'package-error))

(assert (equal (mapcar (lambda (name) (status name :drawing)) '("AREA" "PEN" "HIDDEN"))
               '(:inherited :internal nil)))
(assert (equal (package-used-by-list :sh) (list (find-package :drawing))))
(assert (conflict-p (lambda () (export (intern "PEN" :shapes) :shapes))))
(assert (conflict-p (lambda () (import (make-symbol "AREA") :drawing))))
(assert (conflict-p (lambda () (unintern 'shapes:length :drawing))))
(assert (conflict-p (lambda () (use-package :shapes (make-package :clashing :use '(:cl))))))
(assert (conflict-p (lambda () (make-package :sh))))

(let ((names '()))
  (do-external-symbols (symbol :shapes)
    (push (symbol-name symbol) names))
  (assert (equal (sort names #'string<) '("AREA" "LENGTH"))))
(with-package-iterator (next :shapes :external)
  (assert (and (next) (next) (not (next)))))

(unexport 'shapes:area :shapes)
(assert (null (status "AREA" :drawing)))
(let ((pen 'drawing::pen)
      (package (rename-package :drawing :sketch)))
  (assert (equal (prin1-to-string pen) "SKETCH::PEN"))
  (assert (delete-package package))
  (assert (not (or (package-name package) (symbol-package pen) (find-package :sketch)))))
