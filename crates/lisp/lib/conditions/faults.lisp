;;;; The VM's faults become conditions.

(defvar %*fault* nil
  "The condition that is being signalled for a fault, with the fault's key, location and data.")

(defvar %*translating-fault* nil
  "Whether a condition is being made for a fault. Another fault then would never end.")

(defparameter %*host-types*
  '(("pair" . list) ("list" . list) ("number" . number) ("real number" . real)
    ("integer" . integer) ("exact integer" . integer) ("exact non-negative integer" . (integer 0))
    ("exact rational number" . rational) ("string" . string) ("character" . character)
    ("symbol" . symbol) ("vector" . simple-vector) ("procedure" . function)
    ("bytevector" . (simple-array (unsigned-byte 8) (*))) ("struct" . structure-object)
    ("function designator" . (or function symbol)) ("package" . package) ("port" . stream)
    ("%hash-table" . hash-table) ("%array" . array) ("%stream" . stream) ("%pathname" . pathname)
    ("%readtable" . readtable) ("%random-state" . random-state))
  "The types for what the VM says that it expected.")

(defun %described-type (description)
  (dolist (entry %*host-types*)
    (when (%%string-ci=? (car entry) description) (return (cdr entry)))))

(defun %fault-condition (key template irritants data expected operands)
  (let ((culprit (car (last irritants))))
    (flet ((is (name) (%%string=? key name))
           (worded (type &rest initargs)
             (apply #'make-condition type :format-control template :format-arguments irritants
                    initargs)))
      (cond ((and (is "out-of-range") (vectorp (car operands)) (eql (cadr operands) culprit))
             (%bad-index (car operands) culprit))
            ((or (is "wrong-type-arg") (is "out-of-range"))
             (let ((type (and expected (%described-type expected))))
               ;; NIL is a list, but has no car to change.
               (when (and (eq type 'list) (null culprit))
                 (setq type 'cons))
               (if (and type (not (%typep culprit type)))
                   (make-condition 'type-error :datum culprit :expected-type type)
                   (worded 'simple-type-error :datum culprit
                                              :expected-type `(not (eql ,culprit))))))
            ((is "unbound-variable")
             (if (%fluid-name culprit)
                 (%unbound-name 'unbound-variable (%fluid-name culprit))
                 (%unbound-name 'undefined-function culprit)))
            ((is "keyword-argument-error") (worded 'program-error))
            ((is "wrong-number-of-args")
             (make-condition 'program-error
                             :format-control "invalid number of arguments: ~A"
                             :format-arguments (list (%last-word template))
                             :detail (worded 'program-error)))
            ((is "numerical-overflow")
             (if (%%string=? template "Numerical overflow")
                 (make-condition 'division-by-zero :operation (and operands '/) :operands operands)
                 (worded 'arithmetic-error)))
            ((or (is "stack-overflow") (is "out-of-memory")) (worded 'storage-condition))
            ((%%string-prefix? "Abort to unknown prompt" template)
             (make-condition 'control-error
                             :format-control
                             (if (symbolp culprit)
                                 "attempt to THROW to a tag that does not exist: ~S"
                                 "The exit point of a transfer no longer exists.")
                             :format-arguments irritants))
            (t (let ((type (find-symbol (string-upcase key) "COMMON-LISP")))
                 (if (and type (eq (%class-kind (or (%named-class type) (find-class t)))
                                   '%condition-class))
                     (apply #'worded type data)
                     (worded 'simple-error))))))))

(defun %last-word (text)
  (subseq text (1+ (position #\Space text :from-end t))))

(defun %bad-index (array index &optional (limit (length array)) axis)
  (make-condition 'type-error
                  :datum index :expected-type `(integer 0 (,limit))
                  :format-control
                  "Invalid index ~S for ~@[axis ~D of ~]~S, ~
                   should be a non-negative integer below ~D."
                  :format-arguments (list index axis (type-of array) limit)))

(defparameter %*unsupported*
  '(*compile-print* *compile-verbose* compile-file compile-file-pathname copy-pprint-dispatch
    dribble ed load-logical-pathname-translations logical-pathname logical-pathname-translations
    pprint-dispatch pprint-tab pprint-tabular set-pprint-dispatch translate-logical-pathname)
  "The standard functions and variables that have no definition.")

(defun %unbound-name (type name)
  (if (member (if (consp name) (second name) name) %*unsupported*)
      (make-condition type :name name :format-control "~S is not supported."
                           :format-arguments (list name))
      (make-condition type :name name)))

(defun %host-list (list)
  "Converts LIST but not the lists in it, which are the program's own."
  (and (consp list)
       (cons (if (consp (car list)) (car list) (%from-host (car list))) (%host-list (cdr list)))))

(defun %signal-fault (key who template irritants data location expected operands)
  "Is called by the VM where an instruction or a primitive failed."
  (declare (ignore who))
  (when %*translating-fault*
    (%as-host (lambda () (%fail template key location data nil))))
  (let* ((condition (let ((%*translating-fault* t))
                      (%fault-condition (symbol-name key) template
                                        (%host-list irritants) (%host-list data)
                                        (%from-host expected) (%host-list operands))))
         (%*fault* (list condition key (and location location) data)))
    (error condition)))
