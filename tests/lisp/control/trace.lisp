;; stress: 2000
;;; TRACE and UNTRACE.

(defun factorial (n)
  (if (= n 0) 1 (* n (factorial (1- n)))))

(trace factorial)
(print (trace))
(terpri)
(factorial 2)
(untrace factorial)
(print (factorial 3))
(terpri)
