;;;; Making and initializing instances.
;;;;
;;;; The generic functions of the protocol are skipped for a class to which none of a program's own
;;;; methods on them applies.

;; What making an instance takes, as long as EPOCH is current. HOOKS names the generic functions
;; that must be called. KEYWORDS lists the valid initargs, or is T.
(%defrecord %plan epoch hooks keywords)

(defun %unbound-slots (layout)
  (%%make-vector (%layout-size layout) '%unbound))

(defun %allocate (layout &optional initargs)
  (let ((class (%layout-class layout)))
    (case (%class-kind class)
      (standard-class (%%make-struct layout (%unbound-slots layout)))
      (%condition-class (%%make-struct layout (%unbound-slots layout) initargs))
      (structure-class (apply #'%assemble-structure layout (make-list (%layout-size layout))))
      (t (error "~S cannot be instantiated." class)))))

(defun %initarg-tail (keys initargs)
  "Returns the first tail of INITARGS that starts with one of KEYS."
  (do ((tail initargs (cddr tail)))
      ((null tail))
    (dolist (key keys)
      (when (eq key (car tail)) (return-from %initarg-tail tail)))))

(defun %fill-slots (instance layout names initargs)
  "Stores INITARGS in INSTANCE, and initializes its unbound slots in NAMES, which is T for all."
  (dolist (slot (%layout-slots layout) instance)
    (let ((given (%initarg-tail (%slot-initargs slot) initargs))
          (location (%slot-location slot)))
      (cond (given (%store-at-location instance location (cadr given)))
            ((and (%slot-initializer slot)
                  (or (eq names t) (member (%slot-name slot) names))
                  (eq (%location-value instance location) '%unbound))
             (%store-at-location instance location (funcall (%slot-initializer slot))))))))

(defun %default-initargs (layout initargs)
  (let ((added nil))
    (dolist (default (%layout-default-initargs layout))
      (unless (%initarg-tail (list (car default)) initargs)
        (setq added (list* (funcall (cdr default)) (car default) added))))
    (if added (append initargs (nreverse added)) initargs)))

(defun %protocol-methods (name &rest arguments)
  "Returns the applicable methods of NAME, or NIL if nothing has needed that function yet."
  (let ((generic (%info name :generic)))
    (and generic (%applicable-methods generic arguments))))

(defun %valid-initargs (layout methods)
  (let ((keywords (and methods (%accepted-keywords (mapcar #'%method-signature methods)))))
    (unless (eq keywords t)
      (dolist (slot (%layout-slots layout))
        (setq keywords (append (%slot-initargs slot) keywords))))
    keywords))

(defun %check-initargs (layout initargs valid)
  (let ((invalid (%invalid-keyword initargs valid)))
    (when invalid
      (%program-error "Invalid initialization argument:~%  ~S~%in call for class ~S."
                      (car invalid) (%layout-class layout)))))

(defun %compute-plan (layout)
  (let ((class (%layout-class layout)) (prototype (%allocate layout)) (hooks nil) (methods nil))
    (flet ((consider (name &rest arguments)
             (let ((found (apply #'%protocol-methods name arguments)))
               (when (cdr found) (push name hooks))
               (setq methods (append found methods)))))
      (consider 'make-instance class)
      (consider 'allocate-instance class)
      (consider 'initialize-instance prototype)
      (consider 'shared-initialize prototype t))
    (when (or (%structure-p prototype) (cdr (%protocol-methods 'make-instance (%class-name class))))
      (push 'make-instance hooks))
    (%make-plan %*epoch* hooks (%valid-initargs layout methods))))

(defun %current-plan (layout)
  (let ((plan (%layout-plan layout)))
    (if (and plan (eq (%plan-epoch plan) %*epoch*))
        plan
        (setf (%layout-plan layout) (%compute-plan layout)))))

(defun %construct (layout plan initargs)
  (let ((initargs (%default-initargs layout initargs)) (hooks (%plan-hooks plan)))
    (%check-initargs layout initargs (%plan-keywords plan))
    (if (null hooks)
        (%fill-slots (%allocate layout initargs) layout t initargs)
        (let ((instance (if (member 'allocate-instance hooks)
                            (apply #'allocate-instance (%layout-class layout) initargs)
                            (%allocate layout initargs))))
          (apply #'initialize-instance instance initargs)
          instance))))

(defun %instantiate (designator &rest initargs)
  (let* ((layout (%class-layout (%designated-class designator)))
         (plan (%current-plan layout)))
    (if (member 'make-instance (%plan-hooks plan))
        (apply #'make-instance designator initargs)
        (%construct layout plan initargs))))

(defgeneric make-instance (class &rest initargs &key &allow-other-keys)
  (:documentation "Returns a new instance of CLASS, initialized from INITARGS.")
  (:method ((name symbol) &rest initargs)
    (apply #'make-instance (find-class name) initargs))
  (:method ((class class) &rest initargs)
    (let ((layout (%class-layout class)))
      (%construct layout (%current-plan layout) initargs))))

(defgeneric allocate-instance (class &rest initargs &key &allow-other-keys)
  (:documentation "Returns a new instance of CLASS whose slots are unbound.")
  (:method ((class class) &rest initargs)
    (%allocate (%class-layout class) initargs)))

(defgeneric initialize-instance (instance &rest initargs &key &allow-other-keys)
  (:documentation "Initializes a new INSTANCE.")
  (:method (instance &rest initargs)
    (apply #'shared-initialize instance t initargs)))

(defun %reinitialize (instance names initargs methods)
  "Calls SHARED-INITIALIZE, once INITARGS are known to suit it, METHODS or a slot."
  (let ((layout (%class-layout (class-of instance))))
    (%check-initargs layout initargs
                     (%valid-initargs layout (append (%protocol-methods 'shared-initialize
                                                                        instance names)
                                                     methods))))
  (apply #'shared-initialize instance names initargs)
  instance)

(defgeneric reinitialize-instance (instance &rest initargs &key &allow-other-keys)
  (:documentation "Changes the slots of INSTANCE as INITARGS say.")
  (:method (instance &rest initargs)
    (%reinitialize instance nil initargs (%protocol-methods 'reinitialize-instance instance))))

(defgeneric shared-initialize (instance slot-names &rest initargs &key &allow-other-keys)
  (:documentation "Fills slots from INITARGS, and those in SLOT-NAMES from their initforms.")
  (:method (instance slot-names &rest initargs)
    (%invalid-keyword initargs t)
    (let ((layout (or (%current-layout instance) (%type-error instance 'standard-object))))
      (if (%structure-p instance)
          instance
          (%fill-slots instance layout slot-names initargs)))))

;;; Load forms

(defgeneric make-load-form (object &optional environment)
  (:documentation "Returns a form that makes an object like OBJECT, and one that initializes it.")
  (:method ((object standard-object) &optional environment) (%refuse-load-form object))
  (:method ((object structure-object) &optional environment) (%refuse-load-form object))
  (:method ((object condition) &optional environment) (%refuse-load-form object))
  (:method ((class class) &optional environment)
    (if (eq (find-class (%class-name class) nil) class)
        `(find-class ',(%class-name class))
        (%refuse-load-form class))))

(defun %refuse-load-form (object)
  (error "~S needs a method on MAKE-LOAD-FORM." object))

(defun %local-slot-names (layout)
  (mapcar #'%slot-name (remove-if #'consp (%layout-slots layout) :key #'%slot-location)))

(defun make-load-form-saving-slots
    (object &key (slot-names (%local-slot-names (%current-layout object))) environment)
  "Returns the two forms of MAKE-LOAD-FORM for an object that keeps the slots in SLOT-NAMES."
  (declare (ignore environment))
  (values `(allocate-instance (find-class ',(%class-name (class-of object))))
          `(progn ,@(mapcar (lambda (name)
                              (if (slot-boundp object name)
                                  `(setf (slot-value ',object ',name) ',(slot-value object name))
                                  `(slot-makunbound ',object ',name)))
                            slot-names))))
