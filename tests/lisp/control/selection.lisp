;; stress: 2000
;;; CASE and its kin, the simple loops, and choosing among values.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(defun kind (x)
  (case x ((1 2) :small) (a :letter) ((nil) :empty) (1.5 :float) ((t) :true) (otherwise :other)))

(show (mapcar #'kind '(2 a nil 1.5 t "a"))
      (case 1 (1))
      (typecase "s" (integer 1) ((or symbol string) (values 2 3)) (t 4))
      (handler-case (ecase (kind 1) (:other 1)) (type-error (c) (type-error-expected-type c)))
      (let ((cell (list 'z)))
        (handler-bind ((type-error (lambda (c) (store-value 4 c))))
          (list (ctypecase (car cell) (integer :fixed)) cell))))

(show (do ((a 0 b) (b 1 (+ a b)) (n 0 (1+ n))) ((= n 10) (values a b)))
      (do* ((a 1 (1+ a)) (b a a)) ((> a 3) b))
      (let ((seen nil))
        (dolist (x '(1 2 3) (list x seen))
          (when (= x 2) (go skip))
          (push x seen)
          skip))
      (mapcar #'funcall (let (thunks) (dolist (x '(1 2) thunks) (push (lambda () x) thunks))))
      (dotimes (i 3 i))
      (dotimes (i 9) (when (= i 4) (return (values i :early))))
      (prog ((n 0)) again (incf n) (when (< n 5) (go again)) (return n)))

(show (prog1 (values 1 2) 3)
      (prog2 1 2 3)
      (nth-value 1 (floor 7 2))
      (let (a b) (list (multiple-value-setq (a b) (floor 7 2)) a b))
      (let ((a 1) (b 2)) (psetq a b b a) (list a b))
      (funcall (complement #'<) 1 2)
      (funcall (constantly 3) 1 2))
