;; stress: 2000
;;; Backquote, alone and nested.

(let ((x 1) (xs (list 2 3)) (none '()))
  (assert (equal `(a ,x ,@xs b . ,x) '(a 1 2 3 b . 1)))
  (assert (equal `(,@none ,@xs ,.none (,x) . c) '(2 3 (1) . c)))
  (assert (eq (cdr `(,x ,@xs)) xs))
  (assert (equalp `#(a ,x ,@xs) #(a 1 2 3)))
  (assert (equal `,x 1))
  (assert (equal `(,@xs ,@xs) '(2 3 2 3))))

(defvar *p* '(1 2))
(defvar *q* '(3))

(let ((name '*p*) (names '(*p* *q*)))
  (assert (equal (eval ``(a ,,name)) '(a (1 2))))
  (assert (equal (eval ``(a ,',name)) '(a *p*)))
  (assert (equal (eval ``(a ,@,name b)) '(a 1 2 b)))
  (assert (equal (eval ``(a ,,@names b)) '(a (1 2) (3) b)))
  (assert (equal (eval ``(a ,@,@names)) '(a 1 2 3)))
  (assert (equal (eval ``(,@,@names)) '(1 2 3)))
  (assert (equal (eval (eval ```(,,',name))) '((1 2)))))
