;; stress: 2000
;; Code, and the logical blocks of programs, are broken into lines as in SBCL.

(defmacro with-thing (name &body body) (list name body))

(defun show (object &rest options)
  (apply #'write object options)
  (terpri))

(dolist (form '((do ((i 0 (1+ i)) (j 1)) ((> i 3) 'done) (print i))
                (do () (done))
                (flet ((f (x) (print x) x) (g () 1)) (f 1))
                (loop for i from 1 to 10 when (oddp i) collect i)
                (loop (unless a (return)) (print 1))
                (with-thing x (print 1) (print 2))))
  (show form))

(dolist (form '((tagbody start (print 1) (go start))
                (setf a-rather-long-name (list 1 2 3))
                (defvar *long-name* (list 1 2) "Text.")
                (let ((a-long-name (list 1 2 3)) (list 2) c) c)
                (multiple-value-bind (a b) (floor 100 7) (list a b))))
  (show form :right-margin 28))

;; A string is taken to have shorter lines than other streams.
(let ((control "~{~<~%~:; ~R~>~}~%")
      (numbers (loop for n from 1 to 20 collect n)))
  (format t control numbers)
  (princ (format nil control numbers)))

(let ((shared (list 1 2)))
  (show (list (list 'a (list 'b 'c)) shared shared ''d) :circle t))

(let ((*print-right-margin* 20))
  (show '(aaaa (bbbb cccc dddd eeee ffff gggg hhhh iiii) jj) :lines 2)
  (pprint-fill nil '(aaaa bbbb cccc dddd eeee ffff . g))
  (terpri)
  (pprint-linear nil '(aaaa bbbb cccc dddd eeee) nil)
  (format t "~%~@<Words are filled up to the margin, ~A too.~:@>~%" 'arguments)
  (format t "~:<~W ~:I~W ~:_~W~1I ~_~W~:>~%" '(define product (left right) (* left right)))
  (let ((*print-length* 2))
    (pprint-logical-block (nil '(1 2 3) :prefix "[" :suffix "]")
      (pprint-indent :block 2)
      (loop (princ (pprint-pop))
            (pprint-exit-if-list-exhausted)
            (pprint-newline :mandatory)))))
(terpri)
