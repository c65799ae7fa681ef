;;; Generic functions, slots, keyword arguments and strings.

(defclass shape () ((name :initarg :name :reader name)))
(defclass square (shape) ((side :initarg :side :accessor side)))
(defclass box (square) ((height :initarg :height :initform 1 :accessor height)))
(defclass triangle (shape) ((base :initarg :base) (rise :initarg :rise)))

(defgeneric area (shape))
(defmethod area ((shape square)) (* (side shape) (side shape)))
(defmethod area ((shape box)) (+ (* 2 (call-next-method)) (* 4 (side shape) (height shape))))
(defmethod area ((shape triangle)) (with-slots (base rise) shape (floor (* base rise) 2)))

(defun make-shape (n &key (scale 1) (name "shape"))
  (ecase (mod n 3)
    (0 (make-instance 'square :name name :side scale))
    (1 (make-instance 'box :name name :side scale :height 3))
    (2 (make-instance 'triangle :name name :base scale :rise 5))))

(defun run (rounds)
  (let ((totals (make-hash-table :test #'equal)))
    (dotimes (round rounds)
      (let* ((name (format nil "group-~D" (mod round 50)))
             (shapes (loop for n below 100 collect (make-shape n :scale (mod n 7) :name name))))
        (dolist (shape (sort shapes #'< :key #'area))
          (incf (gethash (string-upcase (name shape)) totals 0) (area shape)))))
    (loop for total being the hash-values of totals sum total)))

(print (run 10000))
