;; stress: 2000
;;; How each type is printed, under each of the printer's variables.

(defstruct node name next)

(defun show (object &rest options)
  (apply #'write object options)
  (terpri))

(show '(1 -2/3 1.5 1d0 1e7 1.5e-5 123456.7 0.001 -0.0 1d100 #c(1 2.0)))
(show '(#\a #\Space #\Newline "a\"b\\" :key #:free |a b| |1| |1A| 1+ || |.| nil))
(show '(#\a "a\"b" :key #:free |a b|) :escape nil)
(show '('a #'b (quote) (quote a b) (a . b)))
(show '('a #'b) :pretty nil)
(show (list #(1 #(2)) #*101 #2A((1 2) (3 4)) #0A5 (make-node :name "n")))
(show (make-array 5 :fill-pointer 2 :initial-element 0))
(show '(255 1/2 face) :base 16 :radix t)
(show '(255 1/2) :radix t)
(show '(one-two |x| :three) :case :capitalize)
(show '(1 (2 (3 (4))) #(5 #(6)) 7 8) :level 2 :length 4)
(let ((*read-default-float-format* 'double-float))
  (show '(1.5 1.5d0)))
(let ((*package* (find-package "KEYWORD")))
  (show '(car show :key)))

(let ((ring (list 1 2)) (free (make-symbol "G")) (node (make-node)))
  (setf (cddr ring) ring
        (node-next node) node)
  (show (list ring free free node (cdr ring)) :circle t))

(let ((words (make-list 20 :initial-element 'abcdefg)))
  (show words)
  (show (list 1 words (cons 'list words) (coerce words 'vector)))
  (show words :right-margin 50)
  (show (make-node :name words))
  (show (make-array '(9 3) :initial-element 'abc))
  (show words :pretty nil))

(defclass thing () ())
(defmethod print-object ((thing thing) stream)
  (print-unreadable-object (thing stream :type t)
    (princ "inside" stream)))
(show (list (make-instance 'thing) (find-package "CL") #P"a/b.c"))
(show (handler-case (write-to-string (make-instance 'thing) :readably t)
        (print-not-readable () :refused)))

(dolist (form '((if a b c) (let () (f) (g)) (lambda () x) (setq a 1 b 2) (progn (when a b))
                (defun f (x) (cond (a (let ((b 1)) b)) (t (if x 1 2))))))
  (show form))
