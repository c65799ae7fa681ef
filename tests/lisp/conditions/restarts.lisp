;; stress: 2000
;;; Establishing, finding and invoking restarts.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(defun parse (text)
  (restart-case (or (parse-integer text :junk-allowed t) (error "Bad entry ~S" text))
    (use-value (value) :report "Use another number." value)
    (retry (text) :interactive (lambda () (list "42")) (parse text))
    (hidden () :test (lambda (c) (declare (ignore c)) nil) :never)))

(defmacro on-error (action &body body)
  `(handler-bind ((error (lambda (c) (declare (ignorable c)) ,action))) ,@body))

(show (on-error (use-value 0 c) (mapcar #'parse '("1" "x")))
      (on-error (invoke-restart 'retry "7") (parse "x"))
      (on-error (invoke-restart-interactively 'retry) (parse "x"))
      (on-error (use-value (mapcar #'princ-to-string (subseq (compute-restarts c) 0 2)))
        (parse "x"))
      (on-error (use-value (list (find-restart 'mine (make-condition 'error))
                                 (restart-name (find-restart 'mine c))))
        (restart-case (error "Mine alone") (mine ()) (use-value (value) value)))
      (on-error (continue c) (list (cerror "Go on." "Stop") :went-on))
      (with-simple-restart (skip "Skip ~D." 1) (invoke-restart 'skip))
      (restart-bind ((double (lambda (x) (* 2 x)))) (1+ (invoke-restart 'double 4)))
      (handler-bind ((warning #'muffle-warning)) (warn "unseen"))
      (let ((n 0)) (on-error (progn (incf n) (continue)) (assert (> n 2))) n)
      (let ((x "1")) (on-error (store-value 1) (check-type x integer)) x)
      (handler-case (invoke-restart 'absent) (control-error (c) (princ-to-string c))))
