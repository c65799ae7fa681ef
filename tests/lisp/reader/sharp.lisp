;; stress: 2000
;;; The syntax that starts with #.

(assert (equal (mapcar #'char-code '(#\a #\A #\( #\space #\NEWLINE #\Nul #\U+3BB #\λ))
               '(97 65 40 32 10 0 955 955)))
(assert (equalp '#4(a b) #(a b b b)))
(assert (equal #4*10 #*1000))
(assert (equal (array-dimensions #2A((1 2 3) (4 5 6))) '(2 3)))
(assert (eq (aref #0Ax) 'x))
(assert (equal (pathname-type #P"a.b") "b"))
(assert (= #.(+ 1 2) 3))
(assert (null (let ((*read-eval* nil)) (ignore-errors (read-from-string "#.1")))))

(let* ((octets (make-array '(0 2) :element-type '(unsigned-byte 8)))
       (copy (read-from-string (write-to-string octets :readably t))))
  (assert (typep copy '(array (unsigned-byte 8) (0 2)))))

(defstruct point x y)
(assert (equalp (read-from-string "#S(point :y 2 x 1)") (make-point :x 1 :y 2)))

(assert (equal '(1 #| a #| b |# c |# 2) '(1 2)))
(assert (equal '(#+common-lisp 1 #-common-lisp 2 #+(or) (no:such #\name #.(error "") #9#) #-(and) 3
                 #+(not (or nothing)) 4 #+(or) #+(or) 5 6)
               '(1 4)))
(let ((*read-suppress* t))
  (assert (null (read-from-string "(a:b:c #xZ . . ,x)"))))

(let ((list (read-from-string "(#1=(a) #1# #2=(b . #2#) #3=#(#3#) #4=#S(point :x #4#))")))
  (destructuring-bind (a again ring vector point) list
    (assert (eq a again))
    (assert (eq ring (cdr ring)))
    (assert (eq vector (svref vector 0)))
    (assert (eq point (point-x point)))))
