;;;; Conses as trees.

(defun copy-tree (tree)
  "Returns a copy of all the conses of TREE."
  (if (atom tree)
      tree
      (let ((result (list (copy-tree (car tree)))))
        (labels ((copy (last rest)
                   (if (atom rest)
                       (rplacd last rest)
                       (copy (%attach last (copy-tree (car rest))) (cdr rest)))))
          (copy result (cdr tree)))
        result)))

(defun tree-equal (tree1 tree2 &key test test-not)
  "Returns whether the trees have the same shape and matching leaves."
  (let ((test (%test-function test test-not)))
    (labels ((alike-p (a b)
               (if (consp a)
                   (and (consp b) (alike-p (car a) (car b)) (alike-p (cdr a) (cdr b)))
                   (and (atom b) (funcall test a b) t))))
      (alike-p tree1 tree2))))

(defun %rewrite-tree (tree entry-for in-place)
  "Replaces each subtree of TREE for which ENTRY-FOR returns a cons with the cdr of that cons."
  (labels ((rewrite (tree)
             (let ((entry (funcall entry-for tree)))
               (cond (entry (cdr entry))
                     ((atom tree) tree)
                     (t (rebuild tree (rewrite (car tree)) (rewrite (cdr tree)))))))
           (rebuild (cons car cdr)
             (cond ((and (eql car (car cons)) (eql cdr (cdr cons))) cons)
                   (in-place (rplacd (rplaca cons car) cdr))
                   (t (cons car cdr)))))
    (rewrite tree)))

(defun %subst (new predicate tree in-place)
  (let ((entry (cons nil new)))
    (%rewrite-tree tree (lambda (subtree) (and (funcall predicate subtree) entry)) in-place)))

(defun subst (new old tree &key key test test-not)
  "Returns a tree like TREE with NEW for each subtree that is OLD."
  (%subst new (%matching old test test-not key) tree nil))

(defun subst-if (new predicate tree &key key)
  "Returns a tree like TREE with NEW for each subtree that satisfies PREDICATE."
  (%subst new (%satisfying predicate key) tree nil))

(defun subst-if-not (new predicate tree &key key)
  "Returns a tree like TREE with NEW for each subtree that does not satisfy PREDICATE."
  (%subst new (%failing predicate key) tree nil))

(defun nsubst (new old tree &key key test test-not)
  "Like SUBST, but changes TREE."
  (%subst new (%matching old test test-not key) tree t))

(defun nsubst-if (new predicate tree &key key)
  "Like SUBST-IF, but changes TREE."
  (%subst new (%satisfying predicate key) tree t))

(defun nsubst-if-not (new predicate tree &key key)
  "Like SUBST-IF-NOT, but changes TREE."
  (%subst new (%failing predicate key) tree t))

(defun %entry-finder (alist key test test-not)
  (let ((key (%key-function key))
        (test (%test-function test test-not)))
    (lambda (subtree) (assoc (%keyed key subtree) alist :test test))))

(defun sublis (alist tree &key key test test-not)
  "Returns a tree like TREE with each subtree that is a key of ALIST replaced by its value."
  (%rewrite-tree tree (%entry-finder alist key test test-not) nil))

(defun nsublis (alist tree &key key test test-not)
  "Like SUBLIS, but changes TREE."
  (%rewrite-tree tree (%entry-finder alist key test test-not) t))
