;;;; Conses, and the names for their parts.
;;;;
;;;; The compiler turns a call of most of these into instructions. That is what ends the
;;;; definitions that seem to call themselves.

(defun cons (car cdr)
  "Returns a new cons of CAR and CDR."
  (cons car cdr))

(defun consp (object)
  "Returns whether OBJECT is a cons."
  (consp object))

(defun atom (object)
  "Returns whether OBJECT is anything but a cons."
  (atom object))

(defun listp (object)
  "Returns whether OBJECT is a cons or NIL."
  (listp object))

(defun null (object)
  "Returns whether OBJECT is NIL."
  (null object))

(defun endp (list)
  "Returns whether LIST, which must be a list, is empty."
  (endp list))

(defun rplaca (cons object)
  "Makes OBJECT the car of CONS, and returns CONS."
  (rplaca cons object))

(defun rplacd (cons object)
  "Makes OBJECT the cdr of CONS, and returns CONS."
  (rplacd cons object))

(defun car (list)
  "Returns the car of LIST, or NIL if it is empty."
  (car list))

(defun cdr (list)
  "Returns the cdr of LIST, or NIL if it is empty."
  (cdr list))

(defun first (list)
  "Returns the first element of LIST."
  (car list))

(defun second (list)
  "Returns the second element of LIST."
  (cadr list))

(defun third (list)
  "Returns the third element of LIST."
  (caddr list))

(defun rest (list)
  "Returns LIST without its first element."
  (cdr list))

(defun (setf car) (value cons) (rplaca cons value) value)
(defun (setf cdr) (value cons) (rplacd cons value) value)
(defun (setf first) (value list) (rplaca list value) value)
(defun (setf second) (value list) (rplaca (cdr list) value) value)
(defun (setf third) (value list) (rplaca (cddr list) value) value)
(defun (setf rest) (value list) (rplacd list value) value)

(defmacro %define-list-accessors (&rest entries)
  "Defines readers and writers from ENTRIES like (CADDR CAR CDDR): a name, then its two steps."
  (cons 'progn
        (mapcar (lambda (entry)
                  (destructuring-bind (name half path) entry
                    `(progn
                       (defun ,name (list)
                         ,(%%string-append "Returns the " (symbol-name half)
                                           " of the " (symbol-name path) " of LIST.")
                         (,half (,path list)))
                       (defun (setf ,name) (value list)
                         (funcall #'(setf ,half) value (,path list))))))
                entries)))

(%define-family (caar cadr cdar cddr (setf caar) (setf cadr) (setf cdar) (setf cddr))
  (%define-list-accessors (caar car car) (cadr car cdr) (cdar cdr car) (cddr cdr cdr)))

(%define-family (caaar caadr cadar caddr cdaar cdadr cddar cdddr
                 (setf caaar) (setf caadr) (setf cadar) (setf caddr)
                 (setf cdaar) (setf cdadr) (setf cddar) (setf cdddr))
  (%define-list-accessors (caaar car caar) (caadr car cadr) (cadar car cdar) (caddr car cddr)
                          (cdaar cdr caar) (cdadr cdr cadr) (cddar cdr cdar) (cdddr cdr cddr)))

(%define-family (caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr
                 cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr
                 (setf caaaar) (setf caaadr) (setf caadar) (setf caaddr)
                 (setf cadaar) (setf cadadr) (setf caddar) (setf cadddr)
                 (setf cdaaar) (setf cdaadr) (setf cdadar) (setf cdaddr)
                 (setf cddaar) (setf cddadr) (setf cdddar) (setf cddddr))
  (%define-list-accessors (caaaar car caaar) (caaadr car caadr) (caadar car cadar)
                          (caaddr car caddr) (cadaar car cdaar) (cadadr car cdadr)
                          (caddar car cddar) (cadddr car cdddr) (cdaaar cdr caaar)
                          (cdaadr cdr caadr) (cdadar cdr cadar) (cdaddr cdr caddr)
                          (cddaar cdr cdaar) (cddadr cdr cdadr) (cdddar cdr cddar)
                          (cddddr cdr cdddr)))

(defun fourth (list) "Returns the fourth element of LIST." (cadddr list))
(defun fifth (list) "Returns the fifth element of LIST." (car (cddddr list)))
(defun sixth (list) "Returns the sixth element of LIST." (cadr (cddddr list)))
(defun seventh (list) "Returns the seventh element of LIST." (caddr (cddddr list)))
(defun eighth (list) "Returns the eighth element of LIST." (cadddr (cddddr list)))
(defun ninth (list) "Returns the ninth element of LIST." (fifth (cddddr list)))
(defun tenth (list) "Returns the tenth element of LIST." (sixth (cddddr list)))

(defun (setf fourth) (value list) (rplaca (cdddr list) value) value)
(defun (setf fifth) (value list) (rplaca (cddddr list) value) value)
(defun (setf sixth) (value list) (funcall #'(setf nth) value 5 list))
(defun (setf seventh) (value list) (funcall #'(setf nth) value 6 list))
(defun (setf eighth) (value list) (funcall #'(setf nth) value 7 list))
(defun (setf ninth) (value list) (funcall #'(setf nth) value 8 list))
(defun (setf tenth) (value list) (funcall #'(setf nth) value 9 list))

(defun %natural (object)
  "Returns OBJECT, which must be an integer that is not negative."
  (if (and (integerp object) (>= object 0))
      object
      (%type-error object 'unsigned-byte)))

(defun nthcdr (n list)
  "Returns LIST without its first N elements."
  (labels ((skip (n list)
             (cond ((eql n 0) list)
                   ((endp list) nil)
                   (t (skip (- n 1) (cdr list))))))
    (skip (%natural n) (%list list))))

(defun nth (n list)
  "Returns element N of LIST, counting from zero."
  (car (nthcdr n list)))

(defun (setf nth) (value n list)
  (rplaca (nthcdr n list) value)
  value)
