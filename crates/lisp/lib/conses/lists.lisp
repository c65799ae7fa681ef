;;;; Making, copying, joining and cutting lists.
;;;;
;;;; The standard macros are written with these, so this folder does without the standard macros.

(defun %list (object)
  "Returns OBJECT, which must be a list."
  (if (listp object) object (%type-error object 'list)))

(defun %attach (last item)
  "Adds ITEM after LAST, the last cons of a list, and returns the new last cons."
  (let ((cell (list item)))
    (rplacd last cell)
    cell))

(defun list (&rest objects)
  "Returns a new list of OBJECTS."
  objects)

(defun list* (object &rest more)
  "Returns a list of the arguments, with the last of them as its tail."
  (labels ((build (object more)
             (if more (cons object (build (car more) (cdr more))) object)))
    (build object more)))

(defun make-list (size &key initial-element)
  "Returns a list of SIZE elements, each of which is INITIAL-ELEMENT."
  (labels ((build (count list)
             (if (eql count 0) list (build (- count 1) (cons initial-element list)))))
    (build (%natural size) nil)))

(defun list-length (list)
  "Returns the length of LIST, or NIL if it is circular."
  (labels ((race (fast slow count)
             (cond ((endp fast) count)
                   ((endp (cdr fast)) (+ count 1))
                   ((eq (cddr fast) (cdr slow)) nil)
                   (t (race (cddr fast) (cdr slow) (+ count 2))))))
    (race list list 0)))

(defun copy-list (list)
  "Returns a copy of the conses that make up LIST, which may be dotted."
  (ldiff list nil))

(defun ldiff (list object)
  "Returns a copy of LIST up to its tail OBJECT."
  (let ((head (list nil)))
    (labels ((copy (last rest)
               (cond ((eql rest object))
                     ((atom rest) (rplacd last rest))
                     (t (copy (%attach last (car rest)) (cdr rest))))))
      (copy head (%list list)))
    (cdr head)))

(defun tailp (object list)
  "Returns whether OBJECT is a tail of LIST."
  (labels ((scan (rest)
             (or (eql rest object) (and (consp rest) (scan (cdr rest))))))
    (scan (%list list))))

(defun %append (front back)
  (if (endp front)
      back
      (let ((result (list (car front))))
        (labels ((copy (last rest)
                   (if (endp rest)
                       (rplacd last back)
                       (copy (%attach last (car rest)) (cdr rest)))))
          (copy result (cdr front)))
        result)))

(defun %join-from-right (join lists)
  (if (cdr lists)
      (funcall join (car lists) (%join-from-right join (cdr lists)))
      (car lists)))

(defun append (&optional first (second nil second-p) &rest more)
  "Returns a list of the elements of all the lists. It shares the last of them."
  (cond (more (%join-from-right #'%append (list* first second more)))
        (second-p (%append first second))
        (t first)))

(defun %nconc (front back)
  (cond ((endp front) back)
        (t (rplacd (%last front) back)
           front)))

(defun nconc (&optional first (second nil second-p) &rest more)
  "Joins the lists by changing the last cdr of each."
  (cond (more (%join-from-right #'%nconc (list* first second more)))
        (second-p (%nconc first second))
        (t first)))

(defun revappend (list tail)
  "Returns the elements of LIST in reverse order, followed by TAIL."
  (labels ((move (list tail)
             (if (endp list) tail (move (cdr list) (cons (car list) tail)))))
    (move list tail)))

(defun nreconc (list tail)
  "Like REVAPPEND, but reuses the conses of LIST."
  (labels ((move (list tail)
             (if (endp list)
                 tail
                 (let ((rest (cdr list)))
                   (move rest (rplacd list tail))))))
    (move list tail)))

(defun %last (list)
  (labels ((scan (list)
             (let ((rest (cdr list)))
               (if (consp rest) (scan rest) list))))
    (scan list)))

(defun last (list &optional (n 1))
  "Returns the last N conses of LIST."
  (if (eql n 1)
      (%last list)
      (nthcdr (%conses-before-last list n) list)))

(defun %conses-before-last (list n)
  "Counts the conses of LIST, which may be dotted, that come before the last N."
  (labels ((tally (rest count)
             (cond ((consp rest) (tally (cdr rest) (+ count 1)))
                   ((< count 0) 0)
                   (t count))))
    (tally (%list list) (- (%natural n)))))

(defun %list-head (list count)
  "Returns a copy of the first COUNT elements of LIST, which has that many."
  (let ((head (list nil)))
    (labels ((copy (last rest count)
               (when (> count 0)
                 (copy (%attach last (car rest)) (cdr rest) (- count 1)))))
      (copy head list count))
    (cdr head)))

(defun butlast (list &optional (n 1))
  "Returns a copy of LIST without its last N conses."
  (%list-head list (%conses-before-last list n)))

(defun nbutlast (list &optional (n 1))
  "Cuts the last N conses off LIST, and returns what is left."
  (let ((count (%conses-before-last list n)))
    (when (> count 0)
      (rplacd (nthcdr (- count 1) list) nil)
      list)))
