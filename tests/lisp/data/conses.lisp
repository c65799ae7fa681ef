;; stress: 2000
;;;; Lists, sets and trees.

(load (merge-pathnames "show.lsp" *load-truename*))

(show (append) (append '(1) '(2) nil '(3) 4) (append nil 'a) (append '(1 . 2) '(3))
      (nconc (list 1) nil (list 2) 3) (revappend '(1 2) 3) (nreconc (list 1 2) '(3))
      (list* 1 2 '(3)) (make-list 2 :initial-element 'x) (make-list -1) (copy-list '(1 2 . 3))
      (last '(1 2 . 3)) (last '(1 2 . 3) 0) (last '(1 2 3) 2) (last '(1) (expt 10 30))
      (butlast '(1 2 3 . 4)) (nbutlast (list 1 2 3) 2) (nbutlast (list 1) 5)
      (nth 5 '(1)) (nthcdr 2 '(1 2 . 3)) (nthcdr 3 '(1 2 . 3)) (tenth (range 1 10))
      (list-length (let ((ring (list 1 2 3))) (nconc ring ring))) (length '(1 . 2))
      (let ((list (range 1 4))) (list (ldiff list (cddr list)) (tailp (cddr list) list)))
      (let ((list (range 1 7))) (setf (cadr list) 'a (cadddr list) 'b (sixth list) 'c) list)
      (mapcar #'cdadr '((1 (2 3)))))

(show (mapcar '1+ '(1 2)) (mapcar #'+ '(1 2) '(3 4 5)) (mapcar #'list '(1 2) '(3 4) '(5))
      (mapcar #'1+ '(1 . 2)) (mapc #'+ '(1) '(2)) (maplist #'append '(1 2) '(3 4))
      (mapcan (lambda (n) (range 1 n)) '(2 0 1)) (mapcon #'copy-list '(1 2 3)))

(show (member 2.0 '(1 2) :test #'=) (member 1 '((1) (2)) :key #'car :test-not #'eql)
      (member-if-not #'oddp '(1 2 3)) (member 3 '(1 . 2)) (assoc nil '(nil (nil . 1)))
      (assoc "b" '(("a" . 1) ("b" . 2)) :test 'equal) (assoc 1 '(a)) (rassoc-if #'evenp '((a . 2)))
      (pairlis '(a b) '(1 2)) (getf '(a 1 b 2) 'b) (getf '(a 1) 'c 3)
      (get-properties '(a 1 b 2) '(c b)))

(show (union '(1 2 3) '(3 4)) (union '(1 2) '(2 3 4)) (intersection '(1 2 3) '(3 2))
      (set-difference '((1) (2) (3)) '((2)) :key #'car) (set-exclusive-or '(1 2 3) '(3 4 5))
      (union '(1 5) '(2 3 4) :test #'<) (subsetp '(1) '(2 1)) (adjoin '(1) '((1 2)) :key #'car))

(show (subst 'x '(b) '(a (b) b) :test #'equal) (subst-if 0 #'numberp '(1 (a 2) . 3))
      (nsublis '((a . 1) (b . 2)) (list 'a (list 'b) 'c)) (copy-tree '((1 . 2) (3) . 4))
      (tree-equal '(1 (2)) '(1.0 (2.0)) :test #'equalp))
