;; stress: 2000
;;; SETF and the macros that modify places, and defining new places.

(defmacro show (&rest forms)
  `(progn ,@(mapcar (lambda (form) `(format t "~{~S~^ ; ~}~%" (multiple-value-list ,form))) forms)))

(defvar *log* nil)
(defun note (x) (push x *log*) x)

(defun middle (list) (second list))
(defun set-middle (list value) (setf (second list) value))
(defsetf middle set-middle)

(defun cell (vector &optional (index 0)) (svref vector index))
(defsetf cell (vector &optional (index 0)) (new) `(setf (svref ,vector ,index) ,new))

(define-setf-expander both (pair)
  (let ((held (gensym)) (a (gensym)) (d (gensym)))
    (values (list held) (list pair) (list a d)
            `(values (setf (car ,held) ,a) (setf (cdr ,held) ,d))
            `(values (car ,held) (cdr ,held)))))

(define-modify-macro appendf (&rest lists) append)
(define-modify-macro scalef (&optional (factor 2)) *)

(show (let ((v (vector 1 2 3)))
        (incf (svref v (note 1)) (note 10))
        (push (note :item) (svref v (note 2)))
        (list v (reverse *log*)))
      (let ((l (list 1 2 3))) (setf (middle l) 5) (scalef (middle l)) (appendf l '(4) '(5)) l)
      (let ((v (vector 1 2))) (rotatef (cell v) (cell v 1)) v)
      (let ((p (cons 1 2)) (q (cons 3 4))) (rotatef (both p) (both q)) (list p q))
      (let ((a 1) (l (list 2 3))) (list (shiftf a (car l) (cadr l) 4) a l))
      (let ((plist (list :a 1)))
        (incf (getf plist :b 10))
        (list (remf plist :a) (remf plist :z) plist))
      (let ((n 0)) (setf (ldb (byte 4 4) n) 15) n)
      (let (q (l (list 0))) (setf (values q (car l)) (floor 7 2)) (list q l))
      (let ((m (make-array '(2 2) :initial-element 0))) (setf (apply #'aref m '(1 0)) 7) m)
      (let ((l (list (list 1 2)))) (pushnew 1 (car l)) (pushnew 3 (car l)) (list (pop (car l)) l))
      (let ((l (list 1 2))) (symbol-macrolet ((x (car l))) (psetf x 5 (cadr l) x)) l)
      (flet (((setf local) (value list) (list :local value list))) (setf (local 1) 2)))
