;;; Rewrites Peano arithmetic to its normal form, by matching patterns into association lists.

(defparameter *rules*
  '(((plus zero y) y)
    ((plus (next x) y) (next (plus x y)))
    ((times zero y) zero)
    ((times (next x) y) (plus y (times x y)))
    ((factorial zero) (next zero))
    ((factorial (next x)) (times (next x) (factorial x)))))

(dolist (rule *rules*)
  (push rule (get (caar rule) 'rules)))

(defun match (pattern term bindings)
  (cond ((eq bindings :fail) :fail)
        ((member pattern '(x y))
         (let ((known (assoc pattern bindings)))
           (cond ((null known) (acons pattern term bindings))
                 ((equal (cdr known) term) bindings)
                 (t :fail))))
        ((or (atom pattern) (atom term)) (if (eql pattern term) bindings :fail))
        (t (match (cdr pattern) (cdr term) (match (car pattern) (car term) bindings)))))

(defun normalise (term bindings)
  (if (atom term)
      (let ((known (assoc term bindings)))
        (if known (cdr known) term))
      (let ((term (cons (car term)
                        (mapcar (lambda (part) (normalise part bindings)) (cdr term)))))
        (dolist (rule (get (car term) 'rules) term)
          (let ((found (match (first rule) term nil)))
            (unless (eq found :fail)
              (return (normalise (second rule) found))))))))

(defun numeral (n) (if (zerop n) 'zero (list 'next (numeral (1- n)))))
(defun value (numeral) (do ((n 0 (1+ n)) (rest numeral (second rest))) ((atom rest) n)))

(print (loop repeat 600 sum (value (normalise `(factorial ,(numeral 7)) nil))))
