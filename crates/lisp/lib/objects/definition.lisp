;;;; DEFCLASS, and how the slots of a class and its ancestors become a layout.

;; INITIALIZER is a function or NIL. LOCATION is a cons whose cdr holds the value of a shared slot.
;; Otherwise it is NIL in a class's own definition, and an index in a layout.
(%defrecord %slot name initargs initializer location)

(defun %slot-named (name slots)
  (dolist (slot slots)
    (when (eq (%slot-name slot) name) (return slot))))

(defun %effective-slots (class)
  "Merges the definitions of each slot in the ancestors of CLASS, the oldest slots first."
  (let ((slots nil))
    (dolist (ancestor (reverse (%class-precedence class)) (nreverse slots))
      (dolist (own (%class-slots ancestor))
        (let ((slot (or (%slot-named (%slot-name own) slots)
                        (car (push (%make-slot (%slot-name own) nil nil nil) slots)))))
          (setf (%slot-initargs slot) (append (%slot-initargs own) (%slot-initargs slot))
                (%slot-initializer slot) (or (%slot-initializer own) (%slot-initializer slot))
                (%slot-location slot) (%slot-location own)))))))

(defun %effective-default-initargs (class)
  (let ((defaults nil))
    (dolist (ancestor (%class-precedence class) (nreverse defaults))
      (dolist (default (%class-option ancestor :default-initargs))
        (unless (assoc (car default) defaults) (push default defaults))))))

(defun %compute-layout (class)
  (let ((slots (%effective-slots class)) (size 0) (locations nil))
    (dolist (slot slots)
      (unless (%slot-location slot)
        (setf (%slot-location slot) size)
        (incf size))
      (push (cons (%slot-name slot) (%slot-location slot)) locations))
    (%make-layout class (nreverse locations) slots size (%effective-default-initargs class)
                  nil nil)))

(defun %class-layout (class)
  (or (%class-known-layout class)
      (setf (%class-known-layout class) (%compute-layout class))))

(defun %superclass-named (name kind)
  (let ((class (or (%named-class name) (setf (find-class name) (%new-class name nil)))))
    (unless (or (eq (%class-kind class) kind)
                (eq name t)
                (and (null (%class-kind class)) (eq kind 'standard-class)))
      (error "~S cannot be a superclass of a class of the kind ~S." name kind))
    class))

(defun %class-to-define (name kind)
  "Returns the class that a definition of NAME changes, which is new unless one has that name."
  (let ((class (%named-class name)))
    (cond ((or (null class) (not (eq (%class-name class) name))) (%new-class name nil))
          ((%standard-symbol-p name) (error "The standard class ~S cannot be redefined." name))
          ((member (%class-kind class) (list nil kind)) class)
          (t (%new-class name nil)))))

(defun %prepare-shared-slot (slot old)
  "Gives the shared SLOT the cell of its OLD definition, or else its initial value."
  (cond ((and old (%slot-location old)) (setf (%slot-location slot) (%slot-location old)))
        ((%slot-initializer slot)
         (rplacd (%slot-location slot) (funcall (%slot-initializer slot))))))

(defun %define-class (name kind superclass-names slots &rest options)
  (let ((class (%class-to-define name kind))
        (superclasses (mapcar (lambda (name) (%superclass-named name kind)) superclass-names)))
    (dolist (superclass superclasses)
      (when (or (eq (%class-name superclass) name) (%subclass-p superclass class))
        (error "The class ~S cannot be its own superclass." name)))
    (dolist (slot slots)
      (when (%slot-location slot)
        (%prepare-shared-slot slot (%slot-named (%slot-name slot) (%class-slots class)))))
    (let ((redefined-p (%class-kind class)))
      (when redefined-p (%remove-accessors class))
      (%set-superclasses class superclasses)
      (setf (%class-kind class) kind
            (%class-slots class) slots
            (%class-options class) options)
      (when redefined-p (%invalidate-class class)))
    (%set-info name :type nil)
    (setf (find-class name) class)))

;;; The syntax that DEFCLASS and DEFINE-CONDITION share

(defun %thunk (form)
  (if (%literal-p form) `(constantly ,form) `(lambda () ,form)))

(defun %parse-slot (specifier)
  "Returns a form that makes the slot, and the arguments of %ADD-ACCESSOR for each of those."
  (destructuring-bind (name &rest options) (if (consp specifier) specifier (list specifier))
    (%check-variable name)
    (let ((initargs nil) (initializer nil) (location nil) (accessors nil) (seen nil))
      (flet ((reader (function) (push `(',function ',name :reader) accessors))
             (writer (function) (push `(',function ',name :writer) accessors)))
        (%map-pairs (lambda (key value)
                      (when (member key seen)
                        (%program-error "The slot ~S has the option ~S twice." name key))
                      (case key
                        (:initarg (push value initargs))
                        (:reader (reader value))
                        (:writer (writer value))
                        (:accessor (reader value) (writer `(setf ,value)))
                        (t (push key seen)
                           (case key
                             (:initform (setq initializer (%thunk value)))
                             (:allocation
                              (setq location (ecase value
                                               (:instance nil)
                                               (:class `(cons ',name '%unbound)))))
                             ((:type :documentation))
                             (t (%program-error "~S is not an option of a slot." key))))))
                    name options))
      (values `(%make-slot ',name ',initargs ,initializer ,location) (nreverse accessors)))))

(defun %check-unique (keys what)
  (do ((tail keys (cdr tail)))
      ((null tail))
    (when (member (car tail) (cdr tail))
      (%program-error "The ~A ~S appears twice." what (car tail)))))

(defun %parse-class-option (option kind)
  "Returns forms for a key and a value among the options of a class."
  (destructuring-bind (key &rest values) option
    (cond ((eq key :documentation) `(:documentation ',(car values)))
          ((eq key :default-initargs)
           (let ((defaults (%map-pairs #'cons key values)))
             (%check-unique (mapcar #'car defaults) "default initarg")
             `(:default-initargs
               (list ,@(mapcar (lambda (default) `(cons ',(car default) ,(%thunk (cdr default))))
                               defaults)))))
          ((and (eq key :report) (eq kind '%condition-class))
           `(:report ,(if (stringp (car values)) (car values) (%function-form (car values)))))
          ((not (eq key :metaclass)) (%program-error "~S is not an option of a class." key))
          ((not (eq (car values) kind))
           (error "The metaclass ~S needs the metaobject protocol, which is not supported."
                  (car values))))))

(defun %function-form (name-or-lambda)
  "Returns a form for a designator of the function, which need not be defined yet."
  (if (symbolp name-or-lambda)
      `(lambda (&rest arguments) (apply #',name-or-lambda arguments))
      `#',name-or-lambda))

(defun %class-definition (name kind superclasses specifiers options)
  (%check-variable name)
  (%check-unique (mapcar (lambda (slot) (if (consp slot) (car slot) slot)) specifiers) "slot")
  (%check-unique (mapcar #'car options) "option")
  (let ((slots nil) (accessors nil) (class (gensym "CLASS")))
    (dolist (specifier specifiers)
      (multiple-value-bind (slot functions) (%parse-slot specifier)
        (push slot slots)
        (setq accessors (append accessors functions))))
    `(let ((,class (%define-class ',name ',kind ',superclasses (list ,@(nreverse slots))
                                  ,@(mapcan (lambda (option)
                                              (copy-list (%parse-class-option option kind)))
                                            options))))
       ,@(mapcar (lambda (arguments) `(%add-accessor ,class ,@arguments)) accessors)
       ,class)))

(defmacro defclass (name superclasses slots &rest options)
  "Defines or redefines the class NAME."
  (%class-definition name 'standard-class (or superclasses '(standard-object)) slots options))

(defgeneric class-name (class)
  (:documentation "Returns the name of CLASS.")
  (:method ((class class)) (%class-name class)))

(defgeneric (setf class-name) (name class)
  (:method (name (class class)) (setf (%class-name class) name)))
