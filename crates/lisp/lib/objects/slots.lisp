;;;; Reading and writing slots by name. An unbound slot holds the symbol %UNBOUND.

(defmacro %instance-slots (instance)
  `(%%struct-ref ,instance 0))

(defmacro %location-value (instance location)
  `(if (consp ,location) (cdr ,location) (svref (%instance-slots ,instance) ,location)))

(defmacro %store-at-location (instance location value)
  `(if (consp ,location)
       (setf (cdr ,location) ,value)
       (setf (svref (%instance-slots ,instance) ,location) ,value)))

(defmacro %with-location ((location object name) found missing)
  "Evaluates FOUND if the layout of OBJECT has a LOCATION for the slot NAME, and else MISSING."
  `(let ((layout (%%class-of ,object)))
     (do ((entries (and (%%instance? layout '%layout) (%layout-locations layout)) (cdr entries)))
         ((null entries) ,missing)
       (when (eq (caar entries) ,name)
         (let ((,location (cdar entries)))
           (return ,found))))))

(defun %current-layout (object)
  "Returns the layout of OBJECT, if any, after bringing it up to date with its class."
  (let ((layout (%layout-of object)))
    (cond ((or (null layout) (eq layout (%class-known-layout (%layout-class layout)))) layout)
          (t (%update-obsolete-instance object layout)
             (%layout-of object)))))

(defun %locate-slot (object name)
  (let ((layout (%current-layout object)))
    (and layout (%slot-named name (%layout-slots layout)))))

(defun %slot-contents (object slot)
  (let ((location (%slot-location slot)))
    (if (%structure-p object)
        (%%struct-ref object location)
        (%location-value object location))))

(defun (setf %slot-contents) (value object slot)
  (let ((location (%slot-location slot)))
    (if (%structure-p object)
        (%%struct-set! object location value)
        (%store-at-location object location value))
    value))

(defun %slot-value-slowly (object name)
  (let ((slot (%locate-slot object name)))
    (values (cond ((null slot) (slot-missing (class-of object) object name 'slot-value))
                  ((eq (%slot-contents object slot) '%unbound)
                   (slot-unbound (class-of object) object name))
                  (t (%slot-contents object slot))))))

(defun slot-value (object name)
  "Returns the value of the slot NAME in OBJECT."
  (let ((value (%with-location (location object name) (%location-value object location) '%unbound)))
    (if (eq value '%unbound) (%slot-value-slowly object name) value)))

(defun %set-slot-value-slowly (value object name)
  (let ((slot (%locate-slot object name)))
    (if slot
        (setf (%slot-contents object slot) value)
        (slot-missing (class-of object) object name 'setf value))
    value))

(defun (setf slot-value) (value object name)
  (%with-location (location object name)
    (%store-at-location object location value)
    (%set-slot-value-slowly value object name)))

(defun slot-boundp (object name)
  "Returns whether the slot NAME in OBJECT has a value."
  (let ((slot (%locate-slot object name)))
    (if slot
        (not (eq (%slot-contents object slot) '%unbound))
        (and (slot-missing (class-of object) object name 'slot-boundp) t))))

(defun slot-makunbound (object name)
  "Takes away the value of the slot NAME in OBJECT, and returns OBJECT."
  (let ((slot (%locate-slot object name)))
    (cond ((null slot) (slot-missing (class-of object) object name 'slot-makunbound))
          ((%structure-p object) (error "The slots of a structure cannot be unbound."))
          (t (setf (%slot-contents object slot) '%unbound)))
    object))

(defun slot-exists-p (object name)
  "Returns whether OBJECT has a slot called NAME."
  (and (%locate-slot object name) t))

(defgeneric slot-unbound (class instance name)
  (:documentation "Is called when a slot without a value is read.")
  (:method (class instance name)
    (restart-case (error 'unbound-slot :name name :instance instance)
      (use-value (value)
        :report "Return a value as the slot's." :interactive %read-evaluated-form
        value)
      (store-value (value)
        :report "Store a value in the slot, and return it." :interactive %read-evaluated-form
        (setf (slot-value instance name) value)))))

(defgeneric slot-missing (class object name operation &optional new-value)
  (:documentation "Is called when OBJECT has no slot called NAME.")
  (:method (class object name operation &optional new-value)
    (error "When attempting to ~A, the slot ~S is missing from the object ~S."
           (ecase operation
             (slot-value "read the slot's value (slot-value)")
             (setf (format nil "set the slot's value to ~S (SETF of SLOT-VALUE)" new-value))
             (slot-boundp "test to see whether slot is bound (SLOT-BOUNDP)")
             (slot-makunbound "make the slot unbound (SLOT-MAKUNBOUND)"))
           name object)))

(defun %with-instance-places (entries instance body make-place)
  (let ((object (gensym "OBJECT")))
    `(let ((,object ,instance))
       (symbol-macrolet ,(mapcar (lambda (entry)
                                   (destructuring-bind (variable name)
                                       (if (consp entry) entry (list entry entry))
                                     (list variable (funcall make-place object name))))
                                 entries)
         ,@body))))

(defmacro with-slots (slots instance &body body)
  "Runs BODY with variables that stand for SLOTS of INSTANCE."
  (%with-instance-places slots instance body (lambda (object name) `(slot-value ,object ',name))))

(defmacro with-accessors (accessors instance &body body)
  "Runs BODY with variables that stand for calls of ACCESSORS on INSTANCE."
  (%with-instance-places accessors instance body (lambda (object name) `(,name ,object))))
