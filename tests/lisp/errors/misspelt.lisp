;; stress: 2000
;; error: The function COMMON-LISP-USER::SUM-SQAURES is undefined
;; error: did you mean `sum-squares`?

(defun sum-squares (a b)
  (+ (* a a) (* b b)))

(print (sum-sqaures 1 2))
