;;; Takeuchi's function on numbers and on lists, and Ackermann's.

(defun takeuchi (x y z)
  (if (not (< y x))
      z
      (takeuchi (takeuchi (1- x) y z) (takeuchi (1- y) z x) (takeuchi (1- z) x y))))

(defun shorter-p (a b)
  (and b (or (null a) (shorter-p (cdr a) (cdr b)))))

(defun list-takeuchi (x y z)
  (if (shorter-p y x)
      (list-takeuchi (list-takeuchi (cdr x) y z)
                     (list-takeuchi (cdr y) z x)
                     (list-takeuchi (cdr z) x y))
      z))

(defun ackermann (m n)
  (cond ((zerop m) (1+ n))
        ((zerop n) (ackermann (1- m) 1))
        (t (ackermann (1- m) (ackermann m (1- n))))))

(print (takeuchi 32 16 8))
(print (length (list-takeuchi (make-list 28) (make-list 16) (make-list 8))))
(print (ackermann 3 10))
