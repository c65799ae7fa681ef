;;;; Calling a function along lists.

(defun %map-lists (function lists part result)
  "Calls FUNCTION on the :ELEMENTS or :TAILS of LISTS. RESULT is :LIST, :NCONC or NIL."
  (let ((function (%function function))
        (head (list nil)))
    (labels ((any-ended-p (tails)
               (and tails (or (endp (car tails)) (any-ended-p (cdr tails)))))
             (walk (last tails)
               (unless (any-ended-p tails)
                 (let ((value (apply function
                                     (if (eq part :tails) tails (%mapcar #'car tails)))))
                   (walk (cond ((eq result :list) (%attach last value))
                               ((eq result :nconc) (%splice last value)))
                         (%mapcar #'cdr tails))))))
      (walk head lists))
    (if result (cdr head) (car lists))))

(defun %splice (last list)
  "Makes LIST the cdr of LAST, the last cons of a list, and returns the new last cons."
  (%last (rplacd last list)))

(defun %mapcar (function list)
  (unless (endp list)
    (let ((result (list (funcall function (car list)))))
      (labels ((walk (last rest)
                 (unless (endp rest)
                   (walk (%attach last (funcall function (car rest))) (cdr rest)))))
        (walk result (cdr list)))
      result)))

(defun %mapcar-pairs (function list1 list2)
  (let ((head (list nil)))
    (labels ((walk (last rest1 rest2)
               (unless (or (endp rest1) (endp rest2))
                 (walk (%attach last (funcall function (car rest1) (car rest2)))
                       (cdr rest1)
                       (cdr rest2)))))
      (walk head list1 list2))
    (cdr head)))

(defun mapcar (function list &rest more)
  "Returns a list of what FUNCTION gives for successive elements of the lists."
  (cond ((null more) (%mapcar (%function function) list))
        ((null (cdr more)) (%mapcar-pairs (%function function) list (car more)))
        (t (%map-lists function (cons list more) :elements :list))))

(define-compiler-macro mapcar (&whole form &rest arguments)
  (if (eq (%list-length arguments) 2)
      (list '%mapcar (list '%function (car arguments)) (cadr arguments))
      form))

(defun mapc (function list &rest more)
  "Calls FUNCTION on successive elements of the lists, and returns LIST."
  (let ((function (%function function)))
    (labels ((walk (rest)
               (cond ((endp rest) list)
                     (t (funcall function (car rest))
                        (walk (cdr rest))))))
      (if more (%map-lists function (cons list more) :elements nil) (walk list)))))

(defun mapcan (function list &rest more)
  "Like MAPCAR, but joins the results with NCONC."
  (let ((function (%function function))
        (head (list nil)))
    (labels ((walk (last rest)
               (if (endp rest)
                   (cdr head)
                   (walk (%splice last (funcall function (car rest))) (cdr rest)))))
      (if more (%map-lists function (cons list more) :elements :nconc) (walk head list)))))

(defun maplist (function list &rest more)
  "Returns a list of what FUNCTION gives for successive tails of the lists."
  (%map-lists function (cons list more) :tails :list))

(defun mapl (function list &rest more)
  "Calls FUNCTION on successive tails of the lists, and returns LIST."
  (%map-lists function (cons list more) :tails nil))

(defun mapcon (function list &rest more)
  "Like MAPLIST, but joins the results with NCONC."
  (%map-lists function (cons list more) :tails :nconc))
