;;; Splits, splices and reverses lists in place.

(defun halve (list)
  (do ((slow list (cdr slow))
       (fast (cddr list) (cddr fast)))
      ((null fast) (shiftf (cdr slow) nil))))

(defun riffle (a b)
  (do ((left a (cddr left))
       (right b))
      ((null right) a)
    (let ((next (cdr right)))
      (rplacd right (cdr left))
      (rplacd left right)
      (setq right next))))

(defun every-other (list)
  (do ((rest list (cddr rest))
       (kept nil (cons (car rest) kept)))
      ((null rest) (nreverse kept))))

(defun run (rounds)
  (let ((deck (loop for card below 200 collect card))
        (total 0))
    (dotimes (round rounds total)
      (setq deck (nreverse (riffle deck (halve deck))))
      (rotatef (first deck) (nth (mod round 200) deck))
      (let ((sample (nconc (every-other deck) (append (last deck 3) (list round)))))
        (incf total (+ (length sample) (car (last sample 2))))))))

(print (run 400000))
