;; stress: 2000
;; error: The value
;; error: unhandled.lisp:8:8
;; error: INNER at
;;; An error that nothing handles is reported, after the cleanups have run.

(defun inner (x)
  (+ 1 (car x)))

(unwind-protect (mapcar #'inner '(5))
  (princ "cleaned"))
