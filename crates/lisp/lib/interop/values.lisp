;;;; How values cross between Lisp and the host. docs/lisp.md has the table.

;; SIDE is where they are going: :LISP or :HOST. The host's symbols go in PACKAGE. With TABLES-P,
;; hash tables are copied too.
(%defrecord %crossing side package tables-p)

(defun %toward (side &optional tables-p)
  (%make-crossing side *package* tables-p))

(defun %way-back (crossing)
  (%make-crossing (if (eq (%crossing-side crossing) :lisp) :host :lisp)
                  (%crossing-package crossing)
                  (%crossing-tables-p crossing)))

(defun %cross (value crossing &optional copies)
  "Returns VALUE as the other side is to see it. COPIES is a table of those made so far, if any."
  (let ((inward-p (eq (%crossing-side crossing) :lisp)))
    (cond ((%fixnump value) value)
          ((functionp value) (%wrap value crossing))
          ((stringp value) (%simple-string value))
          ((or (consp value)
               (and (vectorp value) (not (%%bytevector? value)))
               (and (%crossing-tables-p crossing)
                    (if inward-p (%%hash-table? value) (hash-table-p value))))
           (let ((copies (or copies (%%make-hash-table))))
             (or (%%hashq-ref copies value nil) (%copy-across value crossing copies))))
          (inward-p (%atom-for-lisp value (%crossing-package crossing)))
          (t (%atom-for-host value)))))

(defun %cross-each (values crossing)
  (and values (cons (%cross (car values) crossing) (%cross-each (cdr values) crossing))))

;; Each copy is noted while it is still empty, so that sharing and circles are kept.
(defun %copy-across (value crossing copies)
  (flet ((begin (copy) (%%hashq-set! copies value copy) copy)
         (cross (item) (%cross item crossing copies)))
    (cond ((consp value)
           (%copy-conses value (begin (list nil)) #'cross
                         (if (eq (%crossing-side crossing) :host) (%host-null) nil)))
          ((vectorp value)
           (let ((copy (begin (%%make-vector (length value) nil))))
             (dotimes (index (length copy) copy)
               (setf (svref copy index) (cross (aref value index))))))
          (t (%copy-entries value #'begin #'cross)))))

(defun %copy-conses (list copy cross end)
  "Makes the cons COPY a list of what CROSS gives for each item of LIST. END stands for NIL."
  (do ((from list (cdr from))
       (to copy (setf (cdr to) (list nil)))
       (slow list (if odd-p (cdr slow) slow))
       (odd-p nil (not odd-p)))
      (nil)
    (setf (car to) (funcall cross (car from)))
    (cond ((atom (cdr from))
           (setf (cdr to) (if (cdr from) (funcall cross (cdr from)) end))
           (return copy))
          ((eq (cdr from) slow) (error "A circular list cannot cross between languages.")))))

(defun %copy-entries (table begin cross)
  (if (hash-table-p table)
      (let ((copy (funcall begin (%%make-hash-table))))
        (maphash (lambda (key value) (%%hash-set! copy (funcall cross key) (funcall cross value)))
                 table)
        copy)
      (let ((copy (funcall begin (make-hash-table :test 'equal))))
        (dolist (entry (%host-list (%%%hash-table-handles table)) copy)
          (setf (gethash (funcall cross (car entry)) copy) (funcall cross (cdr entry)))))))

;;; Functions

(defun %wrap (function crossing)
  "Returns FUNCTION as the other side is to see it. One that is going home loses its wrapper."
  (let ((parts (%wrapper-parts function))
        (side (%crossing-side crossing)))
    (cond ((null parts)
           (%make-wrapper (vector (%converting function crossing) function side)))
          ((eq (svref parts 2) side) function)
          (t (svref parts 1)))))

(defun %converting (function crossing)
  (let ((back (%way-back crossing)))
    (if (eq (%crossing-side crossing) :lisp)
        (lambda (&rest arguments)
          (%cross-values (%call-host function (%cross-each arguments back)) crossing))
        (lambda (&rest arguments)
          (%as-lisp (lambda ()
                      (%cross-values (multiple-value-list
                                      (apply function (%cross-each arguments back)))
                                     crossing)))))))

(defun %cross-values (values crossing)
  "Returns each of VALUES once it has crossed. The host needs at least one."
  (if (cdr values)
      (values-list (%cross-each values crossing))
      (%cross (car values) crossing)))
