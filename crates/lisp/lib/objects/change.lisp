;;;; What happens to instances when they change their class, or their class changes.

(defun %invalidate-class (class)
  "Forgets all that was computed from the definition of CLASS. Its instances catch up when used."
  (labels ((forget (class)
             (when (and (%class-known-layout class) (not (eq (%class-kind class) 'structure-class)))
               (setf (%layout-locations (%class-known-layout class)) nil
                     (%class-known-layout class) nil))
             (setf (%class-known-precedence class) nil)
             (mapc #'forget (%class-subclasses class))))
    (forget class))
  (mapc #'%flush-dispatcher %*generics*)
  (incf %*epoch*)
  class)

(defgeneric make-instances-obsolete (class)
  (:documentation "Has each instance of CLASS updated before its slots are next used.")
  (:method ((class standard-class)) (%invalidate-class class))
  (:method ((name symbol))
    (make-instances-obsolete (find-class name))
    name))

(defun %move-to-layout (instance layout)
  "Gives INSTANCE a new LAYOUT, keeping the slots that stay. Returns a copy of what it was."
  (let ((old (%%%struct-copy instance)) (slots (%unbound-slots layout)))
    (dolist (slot (%layout-slots layout))
      (let ((before (%slot-named (%slot-name slot) (%layout-slots (%layout-of old)))))
        (when (and before (integerp (%slot-location slot)))
          (setf (svref slots (%slot-location slot)) (%slot-contents old before)))))
    (%%struct-set! instance 0 slots)
    (%set-vtable instance layout)
    old))

(defun %added-slot-names (old new)
  (remove-if (lambda (name) (%slot-named name (%layout-slots old))) (%local-slot-names new)))

(defun %update-obsolete-instance (instance old-layout)
  (let* ((layout (%class-layout (%layout-class old-layout)))
         (old (%move-to-layout instance layout))
         (kept (%local-slot-names layout))
         (discarded (remove-if (lambda (name) (member name kept)) (%local-slot-names old-layout))))
    (update-instance-for-redefined-class
     instance (%added-slot-names old-layout layout) discarded
     (mapcan (lambda (name)
               (let ((value (%slot-contents old (%slot-named name (%layout-slots old-layout)))))
                 (and (not (eq value '%unbound)) (list name value))))
             discarded))))

(defgeneric update-instance-for-redefined-class
    (instance added discarded old-values &rest initargs &key &allow-other-keys)
  (:documentation "Initializes the slots that INSTANCE gained when its class was redefined.")
  (:method (instance added discarded old-values &rest initargs)
    (%reinitialize instance added initargs
                   (%protocol-methods 'update-instance-for-redefined-class
                                      instance added discarded old-values))))

(defgeneric update-instance-for-different-class
    (previous current &rest initargs &key &allow-other-keys)
  (:documentation "Initializes the slots that CURRENT gained by CHANGE-CLASS.")
  (:method ((previous standard-object) (current standard-object) &rest initargs)
    (%reinitialize current (%added-slot-names (%layout-of previous) (%layout-of current)) initargs
                   (%protocol-methods 'update-instance-for-different-class previous current))))

(defgeneric change-class (instance class &rest initargs &key &allow-other-keys)
  (:documentation "Makes INSTANCE an instance of CLASS.")
  (:method (instance (name symbol) &rest initargs)
    (apply #'change-class instance (find-class name) initargs))
  (:method ((instance standard-object) (class standard-class) &rest initargs)
    (unless (%current-layout instance)
      (error "The class of ~S cannot be changed." instance))
    (apply #'update-instance-for-different-class
           (%move-to-layout instance (%class-layout class)) instance initargs)
    instance))
