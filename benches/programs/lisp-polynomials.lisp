;;; Powers of sparse polynomials, with small coefficients and with large.

(defun add (a b)
  (cond ((null a) b)
        ((null b) a)
        ((> (caar a) (caar b)) (cons (car a) (add (cdr a) b)))
        ((< (caar a) (caar b)) (cons (car b) (add a (cdr b))))
        (t (let ((sum (+ (cdar a) (cdar b)))
                 (rest (add (cdr a) (cdr b))))
             (if (zerop sum) rest (acons (caar a) sum rest))))))

(defun scale (term polynomial)
  (mapcar (lambda (other) (cons (+ (car term) (car other)) (* (cdr term) (cdr other))))
          polynomial))

(defun multiply (a b)
  (reduce #'add (mapcar (lambda (term) (scale term b)) a)))

(defun power (polynomial n)
  (if (zerop n)
      '((0 . 1))
      (multiple-value-bind (half odd) (floor n 2)
        (let* ((root (power polynomial half))
               (square (multiply root root)))
          (if (zerop odd) square (multiply polynomial square))))))

(defun run (coefficient rounds)
  (let ((base (mapcar (lambda (exponent) (cons exponent coefficient)) '(400 20 1 0))))
    (loop repeat rounds sum (mod (reduce #'+ (power base 14) :key #'cdr) 1000003))))

(print (run 1 600))
(print (run 100000 150))
