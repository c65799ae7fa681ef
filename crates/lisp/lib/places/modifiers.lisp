;;;; The macros that change places.

(defun %map-pairs (function operator pairs)
  (cond ((null pairs) nil)
        ((null (cdr pairs)) (%program-error "~S needs an even number of arguments." operator))
        (t (let ((first (funcall function (car pairs) (cadr pairs))))
             (cons first (%map-pairs function operator (cddr pairs)))))))

(defmacro setf (&rest pairs &environment environment)
  "Stores each value in the place before it, and returns the last."
  (%as-one-form (%map-pairs (lambda (place value)
                              (%update place environment
                                       (lambda (reader) (declare (ignore reader)) value)))
                            'setf pairs)))

(defmacro incf (place &optional (delta 1) &environment environment)
  "Adds DELTA to the number in PLACE."
  (%modify place environment '+ (list delta)))

(defmacro decf (place &optional (delta 1) &environment environment)
  "Subtracts DELTA from the number in PLACE."
  (%modify place environment '- (list delta)))

(defmacro push (item place &environment environment)
  "Puts ITEM at the front of the list in PLACE."
  (if (%variable-p place environment)
      `(setq ,place (cons ,item ,place))
      (let ((name (gensym "ITEM")))
        (%update place environment (lambda (reader) `(cons ,name ,reader)) `((,name ,item))))))

(defmacro pushnew (item place &rest options &environment environment)
  "Puts ITEM at the front of the list in PLACE, unless it is there already."
  (let ((name (gensym "ITEM")))
    (%update place environment (lambda (reader) `(adjoin ,name ,reader ,@options))
             `((,name ,item)))))

(defmacro pop (place &environment environment)
  "Removes the first element of the list in PLACE, and returns it."
  (multiple-value-bind (temporaries forms stores writer reader)
      (get-setf-expansion place environment)
    (let ((list (gensym "LIST")))
      `(let* (,@(%pair-up temporaries forms) (,list ,reader))
         ,(%bind-stores stores `(cdr ,list) writer)
         (car ,list)))))

(defun %remove-property (plist indicator)
  "Returns PLIST with INDICATOR spliced out, and whether it was there."
  (do ((previous nil (cdr tail))
       (tail plist (cddr tail)))
      ((null tail) (values plist nil))
    (cond ((atom (cdr tail)) (%type-error (cdr tail) 'cons))
          ((not (eq (car tail) indicator)))
          (previous (rplacd previous (cddr tail))
                    (return (values plist t)))
          (t (return (values (cddr tail) t))))))

(defmacro remf (place indicator &environment environment)
  "Removes INDICATOR from the property list in PLACE, and returns whether it was there."
  (multiple-value-bind (temporaries forms stores writer reader)
      (get-setf-expansion place environment)
    (let ((key (gensym "KEY")) (plist (gensym "PLIST")) (found-p (gensym "FOUND-P")))
      `(let* (,@(%pair-up temporaries forms) (,key ,indicator))
         (multiple-value-bind (,plist ,found-p) (%remove-property ,reader ,key)
           ,(%bind-stores stores plist writer)
           ,found-p)))))

;;; Several places at once

(defun %expand-places (places environment)
  "Returns four lists, with the bindings, store variables, writer and reader of each of PLACES."
  (if (null places)
      (values nil nil nil nil)
      (multiple-value-bind (temporaries forms store writer reader)
          (get-setf-expansion (car places) environment)
        (multiple-value-bind (bindings stores writers readers)
            (%expand-places (cdr places) environment)
          (values (cons (%pair-up temporaries forms) bindings) (cons store stores)
                  (cons writer writers) (cons reader readers))))))

(defun %store-all (bindings stores forms body)
  "Binds each of STORES to one of FORMS, after the matching BINDINGS if any, around BODY."
  (if (null stores)
      `(progn ,@body)
      (%with-bindings (car bindings)
                      (%bind-stores (car stores) (car forms)
                                    (%store-all (cdr bindings) (cdr stores) (cdr forms) body)))))

(defmacro psetf (&rest pairs &environment environment)
  "Evaluates all the values, and then stores each in the place before it."
  (let ((pairs (%map-pairs #'cons 'psetf pairs)))
    (multiple-value-bind (bindings stores writers)
        (%expand-places (mapcar #'car pairs) environment)
      (%store-all bindings stores (mapcar #'cdr pairs) `(,@writers nil)))))

(defmacro psetq (&rest pairs)
  "Evaluates all the values, and then assigns each to the variable before it."
  (mapcar #'%check-variable (mapcar #'car (%map-pairs #'cons 'psetq pairs)))
  `(psetf ,@pairs))

(defmacro shiftf (place next &rest more &environment environment)
  "Gives each place the value of the argument after it, and returns the old value of PLACE."
  (let ((backwards (reverse (list* place next more))))
    (multiple-value-bind (bindings stores writers readers)
        (%expand-places (reverse (cdr backwards)) environment)
      (let ((old (mapcar #'copy-symbol (car stores))))
        (%with-bindings (apply #'append bindings)
                        (%store-all nil (cons old stores) `(,@readers ,(car backwards))
                                    `(,@writers (values ,@old))))))))

(defmacro rotatef (&rest places &environment environment)
  "Gives each of PLACES the value of the next, and the last that of the first."
  (multiple-value-bind (bindings stores writers readers) (%expand-places places environment)
    (%with-bindings (apply #'append bindings)
                    (%store-all nil stores `(,@(cdr readers) ,(car readers)) `(,@writers nil)))))
