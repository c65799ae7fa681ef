;; stress: 2000
;;; Jumps and assignments among arguments, near and far, often enough to be compiled.

(defvar *depth* 0)

(defun call (function) (funcall function))

;; The jump is taken after the first argument has been computed, and needs the old X.
(defun restart-among-arguments (x y)
  (tagbody
   again
     (return-from restart-among-arguments
       (list (+ y 100) (if (plusp x) (progn (decf x) (incf y) (go again)) x)))))

(defun assign-among-arguments (x)
  (list x (setq x (1+ x)) (+ x (setq x 10) x) x))

;; The far jump to INNER puts its body in a procedure, which makes the jump to OUTER far too.
(defun cascade (n)
  (block outer
    (list (block inner
            (when (= n 0) (return-from outer (values :outer n)))
            (call (lambda () (when (= n 1) (return-from inner :inner))))
            :fell))))

(defun far-loop (n)
  (let ((trail nil))
    (tagbody
     top
       (push n trail)
       (let ((*depth* n))
         (unwind-protect (if (plusp (decf n)) (go top) (go end))
           (push (- *depth*) trail)))
       (push :skipped trail)
     end)
    trail))

(defun throw-through (n)
  (catch 'outer
    (let ((*depth* (1+ *depth*)))
      (+ 10 (catch 'inner
              (let ((*depth* (1+ *depth*)))
                (throw (if (evenp n) 'outer 'inner) (values *depth* :more))))))))

(defun some-values (n)
  (case n (0 (values)) (1 1) (t (values 1 2 3))))

(dotimes (round 300)
  (assert (equal (restart-among-arguments 3 0) '(103 0)))
  (assert (equal (assign-among-arguments 1) '(1 2 22 10)))
  (assert (equal (multiple-value-list (cascade 0)) '(:outer 0)))
  (assert (equal (mapcar #'cascade '(1 2)) '((:inner) (:fell))))
  (assert (equal (far-loop 2) '(-1 1 -2 2)))
  (assert (equal (multiple-value-list (throw-through round)) (if (evenp round) '(2 :more) '(12))))
  (assert (zerop *depth*))
  (assert (equal (multiple-value-bind (a b) (some-values (mod round 3)) (list a b))
                 (nth (mod round 3) '((nil nil) (1 nil) (1 2)))))
  (assert (eql (* (some-values 2) (+ round 0.5) 2) (float (1+ (* 2 round)))))
  (assert (typep (nth-value 1 (ignore-errors (funcall (block gone (lambda () (return-from gone))))))
                 'control-error)))
