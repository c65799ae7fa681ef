;;; Symbolic differentiation, with a rule on the property list of each operator.

(defun derivative (term)
  (cond ((eq term 'x) 1)
        ((atom term) 0)
        (t (funcall (get (car term) 'rule) term))))

(setf (get '+ 'rule) (lambda (term) (cons '+ (mapcar #'derivative (cdr term))))
      (get '- 'rule) (lambda (term) (cons '- (mapcar #'derivative (cdr term))))
      (get '* 'rule) (lambda (term)
                       (list '* term
                             (cons '+ (mapcar (lambda (factor) (list '/ (derivative factor) factor))
                                              (cdr term)))))
      (get 'sin 'rule) (lambda (term) `(* (cos ,(second term)) ,(derivative (second term)))))

(defun size (tree)
  (if (atom tree) 1 (+ (size (car tree)) (size (cdr tree)))))

(defun run (rounds)
  (let (last)
    (dotimes (i rounds (size last))
      (setq last (derivative '(+ (* 4 x x x) (- (* a x x) (sin (* b x))) (* c x) 7))))))

(print (run 2000000))
