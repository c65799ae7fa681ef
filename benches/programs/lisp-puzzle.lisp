;;; Backtracking over arrays in global variables: queens, and a knight's tours.

(defparameter *size* 12)
(defparameter *columns* (make-array *size* :initial-element nil))
(defparameter *diagonals* (make-array (list 2 (* 2 *size*)) :initial-element nil))

(defun mark (row column state)
  (setf (aref *columns* column) state
        (aref *diagonals* 0 (+ row column)) state
        (aref *diagonals* 1 (+ *size* (- row column))) state))

(defun queens (row)
  (if (= row *size*)
      1
      (let ((count 0))
        (dotimes (column *size* count)
          (unless (or (aref *columns* column)
                      (aref *diagonals* 0 (+ row column))
                      (aref *diagonals* 1 (+ *size* (- row column))))
            (mark row column t)
            (incf count (queens (1+ row)))
            (mark row column nil))))))

(defparameter *board* (make-array '(5 5) :initial-element 0))

(defun tours (x y step)
  (cond ((not (and (<= 0 x 4) (<= 0 y 4) (zerop (aref *board* x y)))) 0)
        ((= step 25) 1)
        (t (setf (aref *board* x y) step)
           (prog1 (loop for (dx dy) in '((1 2) (2 1) (2 -1) (1 -2) (-1 -2) (-2 -1) (-2 1) (-1 2))
                        sum (tours (+ x dx) (+ y dy) (1+ step)))
             (setf (aref *board* x y) 0)))))

(print (queens 0))
(print (+ (tours 0 0 1) (tours 2 2 1)))
