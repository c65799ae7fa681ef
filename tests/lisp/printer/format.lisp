;; stress: 2000
;;; The directives of FORMAT.

(defun line (control &rest arguments)
  (format t "~?|~%" control arguments))

(line "~a ~s ~:a ~6a ~6@a ~5,3,1,'*a ~w" "a" "s" nil 'left 'right 'x '(1))
(line "~d ~5d ~5,'0d ~:d ~@d ~,,'.,2:d ~d" 1 2 3 -1234567 5 123456 'x)
(line "~b ~o ~x ~3r ~v,vd" 5 8 255 5 4 #\_ 7)
(line "~r ~r ~:r ~:r ~:r" 0 -1200345 12 40 103)
(line "~@r ~:@r" 1994 1994)
(line "~d item~:p, ~d fl~:@p, ~d fl~:@p" 1 1 2)
(line "~c ~:c ~@c" #\a #\Space #\b)
(line "~f ~,2f ~8,3f ~4f ~,0f ~@f ~3,1,,'#f ~,2f ~f"
      1.5 3.14159 -2.5d0 1234.56 2.5 1 123.4 0.999 1e10)
(line "~e ~,2e ~10,3,2e ~,2,,2e ~,1e" 1234.5 1d-3 12.5 314.159 9.99)
(line "~g ~10,2g ~$ ~3,4,12$ ~,,8:@$" 1.5 1234.5 2.5 1/3 7)
(line "~[a~;b~:;c~] ~[a~;b~:;c~] ~:[no~;yes~] ~@[<~a>~]~@[<~a>~]" 1 9 t nil 3)
(line "~{~a~^, ~} ~:{(~a ~a)~} ~2{~a~} ~{x~:} ~@{~a~#[~; and ~:;, ~]~}"
      '(1 2) '((a b) (c d)) '(1 2 3) '() 1 2 3)
(line "~:{~a~:^; ~} ~{~}" '((1) (2)) "<~a>" '(3 4))
(line "~(AB cd~) ~:(AB cd~) ~@(AB cd~) ~:@(AB cd~)")
(line "~a ~*~a ~2:*~a ~0@*~a" 1 2 3)
(line "a~5tb~2,4tc~3@td")
(line "~10<a~;b~> ~6<x~> ~6@<x~> ~7:@<x~> ~11,,,'.<a~;b~;c~>")
(line "~&a~&~&b~2%~2~ c~
       d~:
 e")
(line "~@? ~a ~@<~a ~a~:>" "~a+~a" 1 2 3 4 5)
(line (formatter "~a-~a") 1 2)

(defun bracket (stream object colon-p at-p &rest parameters)
  (format stream "[~a ~a ~a ~a]" object colon-p at-p parameters))
(line "~1,2:/bracket/" 'x)

(let ((text (make-array 0 :element-type 'character :fill-pointer 0 :adjustable t)))
  (format text "~a~&~a" 1 2)
  (line "~s" text))

(dolist (control '("~" "~a" "~{" "~}" "~q" "~[a~}" "~1,2%" "~5*"))
  (assert (null (ignore-errors (format nil control)))))
