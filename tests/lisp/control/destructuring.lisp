;; stress: 2000
;; The expansion of DESTRUCTURING-BIND, which code walkers see, does what the compiler does.

(defun outcomes (pattern list result)
  (let ((form `(destructuring-bind ,pattern ',list ,result)))
    (loop for code in (list form (macroexpand-1 form))
          collect (handler-case (eval code) (error () :error)))))

(loop for (pattern list result expected)
        in '(((&whole w a (b . c)) (1 (2 3)) (list w a b c) ((1 (2 3)) 1 2 (3)))
             ((a &optional (b a p) ((c) '(4))) (1) (list b p c) (1 nil 4))
             ((&rest r &key (a 2 p) ((:z (b)) '(8)) &aux (c b)) (:a 5) (list r a p c)
              ((:a 5) 5 t 8))
             ((&key a &allow-other-keys) (:b 1 :a 2 :a 3) a 2)
             ((&key a) (:b 1) a :error)
             ((a b) (1) (list a b) :error)
             ((a &aux b) (1 2) (list a b) :error))
      do (assert (equal (outcomes pattern list result) (list expected expected))))
