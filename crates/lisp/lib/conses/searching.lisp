;;;; Looking things up in lists, association lists and property lists.

(defun %plain-search (form arguments by-eql by-test)
  "Returns a call that does without keywords in place of FORM, if it has none but a named test."
  (let ((count (%list-length arguments))
        (test (cadddr arguments)))
    (cond ((eq count 2) (cons by-eql arguments))
          ((and (eq count 4) (eq (caddr arguments) :test) (consp test)
                (%member (car test) '(function quote)) (cadr test))
           (list by-test (car arguments) (cadr arguments) (list '%function test)))
          (t form))))

(defun %member-if (predicate list)
  (labels ((scan (rest)
             (cond ((endp rest) nil)
                   ((funcall predicate (car rest)) rest)
                   (t (scan (cdr rest))))))
    (scan list)))

(defun %member (item list)
  (labels ((scan (rest)
             (cond ((endp rest) nil)
                   ((eql item (car rest)) rest)
                   (t (scan (cdr rest))))))
    (scan list)))

(defun member (item list &key key test test-not)
  "Returns the tail of LIST that starts with ITEM, or NIL."
  (if (%by-eql-p key test test-not)
      (%member item list)
      (%member-if (%matching item test test-not key) list)))

(define-compiler-macro member (&whole form &rest arguments)
  (%plain-search form arguments '%member '%member-by))

(defun %member-by (item list test)
  (%member-if (lambda (element) (funcall test item element)) list))

(defun member-if (predicate list &key key)
  "Returns the first tail of LIST whose car satisfies PREDICATE, or NIL."
  (%member-if (%satisfying predicate key) list))

(defun member-if-not (predicate list &key key)
  "Returns the first tail of LIST whose car does not satisfy PREDICATE, or NIL."
  (%member-if (%failing predicate key) list))

;;; Association lists

(defun acons (key value alist)
  "Returns ALIST with an entry for KEY and VALUE in front."
  (cons (cons key value) alist))

(defun pairlis (keys values &optional alist)
  "Returns ALIST with an entry in front for each of KEYS and the like element of VALUES."
  (cond ((and (endp keys) (endp values)) alist)
        ((or (endp keys) (endp values)) (error "The keys and the values differ in number."))
        (t (pairlis (cdr keys) (cdr values) (acons (car keys) (car values) alist)))))

(defun copy-alist (alist)
  "Returns a copy of ALIST and of its entries."
  (%mapcar (lambda (entry) (if (consp entry) (cons (car entry) (cdr entry)) entry))
           alist))

(defun %assoc (item alist)
  (labels ((scan (rest)
             (unless (endp rest)
               (let ((entry (car rest)))
                 (if (and entry (eql item (car entry))) entry (scan (cdr rest)))))))
    (scan alist)))

(defun %assoc-if (predicate alist)
  (%assoc-by predicate alist (lambda (predicate key) (funcall predicate key))))

(defun assoc (item alist &key key test test-not)
  "Returns the first entry of ALIST whose car is ITEM, or NIL."
  (if (%by-eql-p key test test-not)
      (%assoc item alist)
      (%assoc-if (%matching item test test-not key) alist)))

(define-compiler-macro assoc (&whole form &rest arguments)
  (%plain-search form arguments '%assoc '%assoc-by))

(defun %assoc-by (item alist test)
  (labels ((scan (rest)
             (unless (endp rest)
               (let ((entry (car rest)))
                 (if (and entry (funcall test item (car entry))) entry (scan (cdr rest)))))))
    (scan alist)))

(defun assoc-if (predicate alist &key key)
  "Returns the first entry of ALIST whose car satisfies PREDICATE, or NIL."
  (%assoc-if (%satisfying predicate key) alist))

(defun assoc-if-not (predicate alist &key key)
  "Returns the first entry of ALIST whose car does not satisfy PREDICATE, or NIL."
  (%assoc-if (%failing predicate key) alist))

(defun %rassoc-if (predicate alist)
  (car (%member-if (lambda (entry) (and entry (funcall predicate (cdr entry)))) alist)))

(defun rassoc (item alist &key key test test-not)
  "Returns the first entry of ALIST whose cdr is ITEM, or NIL."
  (%rassoc-if (%matching item test test-not key) alist))

(defun rassoc-if (predicate alist &key key)
  "Returns the first entry of ALIST whose cdr satisfies PREDICATE, or NIL."
  (%rassoc-if (%satisfying predicate key) alist))

(defun rassoc-if-not (predicate alist &key key)
  "Returns the first entry of ALIST whose cdr does not satisfy PREDICATE, or NIL."
  (%rassoc-if (%failing predicate key) alist))

;;; Property lists

(defun %after-indicator (plist)
  "Returns the tail of PLIST that starts with its first value."
  (if (consp (cdr plist))
      (cdr plist)
      (error 'type-error :datum (cdr plist) :expected-type 'cons
                         :format-control "malformed property list: ~S."
                         :format-arguments (list plist))))

(defun getf (plist indicator &optional default)
  "Returns the value for INDICATOR in PLIST, or else DEFAULT."
  (labels ((scan (rest)
             (cond ((endp rest) default)
                   ((eq (car rest) indicator) (car (%after-indicator rest)))
                   (t (scan (cdr (%after-indicator rest)))))))
    (scan plist)))

(defun get-properties (plist indicators)
  "Returns the first indicator in PLIST that is among INDICATORS, its value, and that tail."
  (cond ((endp plist) (values nil nil nil))
        ((%member (car plist) indicators)
         (values (car plist) (car (%after-indicator plist)) plist))
        (t (get-properties (cdr (%after-indicator plist)) indicators))))
