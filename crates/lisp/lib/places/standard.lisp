;;;; The standard places that no function could write, since they hold other places or types.

(define-setf-expander values (&rest places &environment environment)
  (multiple-value-bind (bindings stores writers readers) (%expand-places places environment)
    ;; Each place gets one value, so its other store variables are NIL.
    (let ((bindings (append (apply #'append bindings)
                            (mapcar #'list (apply #'append (mapcar #'cdr stores))))))
      (values (mapcar #'car bindings)
              (mapcar #'cadr bindings)
              (mapcar (lambda (store) (if store (car store) (gensym))) stores)
              `(values ,@writers)
              `(values ,@readers)))))

(define-setf-expander the (type place &environment environment)
  (multiple-value-bind (temporaries forms stores writer reader)
      (get-setf-expansion place environment)
    (values temporaries forms stores writer `(the ,type ,reader))))

(define-setf-expander apply (function &rest arguments)
  (unless (and (consp function) (member (car function) '(function quote)) (symbolp (cadr function)))
    (%program-error "SETF of APPLY needs a function's name, not ~S." function))
  (multiple-value-bind (temporaries forms names) (%name-arguments arguments)
    (let ((new (gensym "NEW")))
      (values temporaries forms (list new)
              `(apply #'(setf ,(cadr function)) ,new ,@names)
              `(apply ,function ,@names)))))

(defun %part-expansion (place environment before after read replace)
  "Expands a part of the value in PLACE, whose other arguments come BEFORE and AFTER it.
READ makes a form of the whole and those arguments, and REPLACE of the new part too."
  (multiple-value-bind (temporaries forms stores writer whole)
      (get-setf-expansion place environment)
    (multiple-value-bind (early-temporaries early-forms early) (%name-arguments before)
      (multiple-value-bind (late-temporaries late-forms late) (%name-arguments after)
        (let ((new (gensym "NEW")) (arguments (append early late)))
          (values (append early-temporaries temporaries late-temporaries)
                  (append early-forms forms late-forms)
                  (list new)
                  (%bind-stores stores (funcall replace new whole (car arguments)) writer new)
                  (funcall read whole arguments)))))))

(defun %put-property (plist indicator value)
  (do ((tail plist (cddr tail)))
      ((null tail) (list* indicator value plist))
    (when (eq (car tail) indicator)
      (rplaca (cdr tail) value)
      (return plist))))

(define-setf-expander getf (place indicator &optional default &environment environment)
  (%part-expansion place environment nil (list indicator default)
                   (lambda (plist arguments) `(getf ,plist ,@arguments))
                   (lambda (new plist indicator) `(%put-property ,plist ,indicator ,new))))

(defun %byte-expansion (reader writer byte place environment)
  (%part-expansion place environment (list byte) nil
                   (lambda (integer arguments) `(,reader ,@arguments ,integer))
                   (lambda (new integer byte) `(,writer ,new ,byte ,integer))))

(define-setf-expander ldb (byte place &environment environment)
  (%byte-expansion 'ldb 'dpb byte place environment))

(define-setf-expander mask-field (byte place &environment environment)
  (%byte-expansion 'mask-field 'deposit-field byte place environment))
