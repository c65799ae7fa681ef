;;; Special bindings, and exits by throw and through closures.

(defvar *low*)
(defvar *high*)
(defvar *visits* 0)

(defun bisect ()
  (incf *visits*)
  (if (< (- *high* *low*) 2)
      *low*
      (let ((middle (ash (+ *low* *high*) -1)))
        (logxor (let ((*high* middle)) (bisect))
                (let ((*low* middle)) (1+ (bisect)))))))

(defun thrown-fibonacci (n)
  (throw 'answer
    (if (< n 2)
        n
        (+ (catch 'answer (thrown-fibonacci (- n 1)))
           (catch 'answer (thrown-fibonacci (- n 2)))))))

(defun walk (function tree)
  (cond ((consp tree) (walk function (car tree)) (walk function (cdr tree)))
        (tree (funcall function tree))))

(defun first-above (limit tree)
  (walk (lambda (leaf) (when (> leaf limit) (return-from first-above leaf))) tree)
  0)

(print (let ((*low* 0) (*high* 10000000)) (bisect)))
(print *visits*)
(print (catch 'answer (thrown-fibonacci 32)))
(print (loop for i below 2000000 sum (first-above (mod i 9) '((1 2) (3 (4 5)) ((6) 7) 8))))
