;;;; Structures at run time. Each is a VM struct whose vtable is the layout of its class.

(defun %structure-layout (name)
  "Returns the one layout for structures called NAME. Code holds it before they are defined."
  (or (%info name :layout)
      (let ((layout (%make-layout nil nil nil 0 nil nil nil)))
        (%set-info name :layout layout)
        layout)))

(defun %define-structure-class (name parent slot-names)
  (let ((class (%class-to-define name 'structure-class))
        (layout (%structure-layout name))
        (included (and parent (%structure-layout parent)))
        (index -1))
    (when (%class-kind class) (%invalidate-class class))
    (%set-superclasses class (list (find-class (or parent 'structure-object))))
    (setf (%class-kind class) 'structure-class
          (%class-options class) nil
          (%class-known-layout class) layout
          (%layout-class layout) class
          (%layout-included layout) (and included (cons included (%layout-included included)))
          (%layout-size layout) (length slot-names)
          (%layout-slots layout)
          (mapcar (lambda (name) (%make-slot name nil nil (incf index))) slot-names))
    (%set-info name :type nil)
    (setf (find-class name) class)))

(defun %set-structure-options (name &rest options)
  (setf (%class-options (find-class name)) options))

(defun %includes-p (object layout)
  "Returns whether OBJECT is a structure of a type that includes that of LAYOUT."
  (let ((own (and (%%struct? object) (%%struct-vtable object))))
    (dolist (included (and (%layout-p own) (%layout-included own)))
      (when (eq included layout) (return t)))))

(defun %structure-test (variable layout)
  `(or (%%instance? ,variable ',layout) (%includes-p ,variable ',layout)))

(defun %structure-check (variable name)
  `(unless ,(%structure-test variable (%structure-layout name))
     (%type-error ,variable ',name)))

(defun %assemble-structure (layout &rest values)
  (apply (%host-value "%make-struct") layout values))

(defun copy-structure (structure)
  "Returns a new structure with the type and the slots of STRUCTURE."
  (if (%structure-p structure)
      (%%%struct-copy structure)
      (%type-error structure 'structure-object)))

(defun %structure-slot-values (structure)
  (mapcar (lambda (slot) (%%struct-ref structure (%slot-location slot)))
          (%layout-slots (%layout-of structure))))

(defun %print-structure (structure stream)
  (let* ((class (class-of structure)) (printer (%inherited-option class :printer)))
    (if (functionp printer)
        (funcall printer structure stream)
        (%print-slots structure (%class-name class)
                      (mapcar (lambda (slot) (%parameter-keyword (%slot-name slot)))
                              (%layout-slots (%layout-of structure)))
                      (%structure-slot-values structure) stream))))

(defun %structure-constructor (name)
  "Returns the name of the constructor that #S uses for the structure NAME, or NIL."
  (let ((class (find-class name nil)))
    (and class (%class-option class :constructor))))
