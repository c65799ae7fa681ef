;;; Builds a graph of structures, and walks it depth first and breadth first.

(defstruct node name (neighbours nil) (mark nil) (distance 0))

(defvar *seed* 1)

(defun pick (limit)
  (setq *seed* (mod (+ (* *seed* 1103515245) 12345) 2147483648))
  (mod (ash *seed* -8) limit))

(defun make-graph (size)
  (let ((nodes (make-array size)))
    (dotimes (i size) (setf (svref nodes i) (make-node :name i)))
    (dotimes (i (* 4 size) nodes)
      (pushnew (svref nodes (pick size)) (node-neighbours (svref nodes (pick size)))))))

(defun count-reachable (node mark)
  (if (eql (node-mark node) mark)
      0
      (let ((count 1))
        (setf (node-mark node) mark)
        (dolist (next (node-neighbours node) count)
          (incf count (count-reachable next mark))))))

(defun farthest (start)
  (let ((seen (make-hash-table)))
    (setf (gethash (node-name start) seen) t
          (node-distance start) 0)
    (do* ((queue (list start) (cdr queue))
          (tail queue))
         (nil)
      (dolist (next (node-neighbours (car queue)))
        (unless (gethash (node-name next) seen)
          (setf (gethash (node-name next) seen) t
                (node-distance next) (1+ (node-distance (car queue)))
                tail (setf (cdr tail) (list next)))))
      (unless (cdr queue) (return (node-distance (car queue)))))))

(let ((nodes (make-graph 2000)))
  (print (loop for mark below 6000 sum (count-reachable (svref nodes (mod mark 2000)) mark)))
  (print (loop for start below 1000 sum (farthest (svref nodes start)))))
