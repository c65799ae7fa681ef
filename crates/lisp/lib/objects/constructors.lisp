;;;; Calls of MAKE-INSTANCE whose class and keywords are constant.
;;;;
;;;; Each is a site, which goes the general way at first. Once it has proved busy it gets a function
;;;; of its own, compiled for the present state of its class and of the methods that apply.

;; FUNCTION takes the values for KEYS, and is good as long as EPOCH is current.
(%defrecord %site name keys function epoch)

(defconstant %calls-before-compiling 200)

(define-compiler-macro make-instance (&whole form &rest arguments)
  (let ((class (car arguments)) (tail (cdr arguments)) (keys nil) (values nil))
    (do () ((not (and (cdr tail) (keywordp (car tail)))))
      (push (pop tail) keys)
      (push (pop tail) values))
    (cond ((not (and (consp class) (%literal-p class))) form)
          (tail `(%instantiate ,@arguments))
          (t `(funcall (%site-constructor ',(%make-site (cadr class) (nreverse keys) nil nil))
                       ,@(nreverse values))))))

(defun %site-constructor (site)
  (if (eq (%site-epoch site) %*epoch*) (%site-function site) (%reset-site site)))

(defun %interleave (keys values)
  (and keys (list* (car keys) (car values) (%interleave (cdr keys) (cdr values)))))

(defun %reset-site (site)
  (let ((calls 0))
    (setf (%site-epoch site) %*epoch*)
    (setf (%site-function site)
          (lambda (&rest values)
            (prog1 (apply #'%instantiate (%site-name site) (%interleave (%site-keys site) values))
              (when (= (incf calls) %calls-before-compiling)
                (%compile-site site)))))))

(defun %after-methods (layout)
  "Returns the :AFTER methods on INITIALIZE-INSTANCE for LAYOUT, in the order that they run.
Returns T if the program has changed the making of such instances in any other way."
  (let* ((methods (reverse (%protocol-methods 'initialize-instance (%allocate layout))))
         (added (remove nil methods :key #'%method-qualifiers :count 1)))
    (if (and (subsetp (%plan-hooks (%current-plan layout)) '(initialize-instance))
             (every (lambda (method) (equal (%method-qualifiers method) '(:after))) added))
        added
        t)))

(defun %slot-forms (layout initargs)
  "Returns a form for the value of each local slot, or T if INITARGS would set a shared one."
  (let ((forms nil))
    (dolist (slot (%layout-slots layout) (nreverse forms))
      (let ((given (%initarg-tail (%slot-initargs slot) initargs)))
        (cond ((consp (%slot-location slot)) (when given (return t)))
              (given (push (cadr given) forms))
              ((%slot-initializer slot) (push `(funcall ',(%slot-initializer slot)) forms))
              (t (push ''%unbound forms)))))))

(defun %compile-site (site)
  (let* ((layout (%class-layout (%designated-class (%site-name site))))
         (defaults (remove-if (lambda (default) (member (car default) (%site-keys site)))
                              (%layout-default-initargs layout)))
         (keys (append (%site-keys site) (mapcar #'car defaults)))
         (variables (mapcar #'copy-symbol keys))
         (slots (%slot-forms layout (%interleave keys variables)))
         (initargs (%interleave (mapcar (lambda (key) `',key) keys) variables))
         (methods (%after-methods layout)))
    (when (and (listp slots)
               (listp methods)
               (not (member :allow-other-keys keys))
               (eq (%class-kind (%layout-class layout)) 'standard-class))
      (setf (%site-function site)
            (eval `(lambda ,(butlast variables (length defaults))
                     (let* (,@(mapcar (lambda (variable default)
                                        `(,variable (funcall ',(cdr default))))
                                      (last variables (length defaults)) defaults)
                            (instance (%%make-struct ',layout (vector ,@slots))))
                       ,@(mapcar (lambda (method)
                                   `(funcall ',(%chain (list method)) instance ,@initargs))
                                 methods)
                       instance)))))))
