;;; Making, reading, copying, changing and printing instances.

(define-module (tercet goops instances)
  #:use-module (tercet private)
  #:use-module (tercet goops classes)
  #:use-module (tercet goops types)
  #:use-module (tercet goops dispatch)
  #:use-module (tercet goops methods)
  #:export (allocate-instance change-class class-slot-ref class-slot-set! deep-clone initialize
            instance-printers make make-instance shallow-clone slot-allocation slot-bound?
            slot-exists? slot-missing slot-ref slot-set! slot-unbound
            update-instance-for-different-class))

;;; Slots

;; (_ class object name)
;; Is called when a slot that has no value is read, and raises an error.
(define-method (slot-unbound (class <class>) object name)
  (goops-error "Slot `~S' is unbound in object ~S" name object))

(define-method (slot-unbound (class <class>) name)
  (goops-error "Slot `~S' is unbound in class ~S" name class))

;; (_ class object name [value])
;; Is called when OBJECT has no slot NAME, and raises an error.
(define-method (slot-missing (class <class>) object name . value)
  (goops-error "No slot with name `~S' in object ~S" name object))

(define-method (slot-missing (class <class>) name)
  (goops-error "No class slot with name `~S' in class ~S" name class))

(define-syntax-rule (read-slot slot object)
  (let ((index (slot-index slot)))
    (if index (%slot-ref object index) ((slot-reader slot) object))))

(define-syntax-rule (write-slot! slot object value)
  (let ((index (slot-index slot)))
    (if index (%slot-set! object index value) ((slot-writer slot) object value))))

(define (slot-ref object name)
  "Returns the value of the slot NAME in OBJECT."
  (let* ((class (class-of object))
         (slot (class-slot-definition class name))
         (value (if slot (read-slot slot object) (slot-missing class object name))))
    (if (eq? value unbound) (slot-unbound class object name) value)))

(define (slot-set! object name value)
  "Stores VALUE in the slot NAME of OBJECT."
  (let* ((class (class-of object)) (slot (class-slot-definition class name)))
    (if slot (write-slot! slot object value) (slot-missing class object name value))))

(define (slot-bound? object name)
  "Returns whether the slot NAME of OBJECT has a value."
  (let* ((class (class-of object)) (slot (class-slot-definition class name)))
    (if slot (not (eq? (read-slot slot object) unbound)) (slot-missing class object name))))

(define (slot-exists? object name)
  "Returns whether OBJECT has a slot NAME."
  (and (class-slot-definition (class-of object) name) #t))

(define (slot-allocation slot)
  "Returns where SLOT keeps its value, such as #:instance or #:class."
  (slot-option slot #:allocation #:instance))

(define (shared? slot)
  (and (not (slot-index slot)) (memq (slot-allocation slot) '(#:class #:each-subclass))))

(define (shared-slot class name)
  (let ((slot (class-slot-definition class name)))
    (if (and slot (shared? slot)) slot (slot-missing class name))))

(define (class-slot-ref class name)
  "Returns the value of the slot NAME that all instances of CLASS share."
  (let ((value ((slot-reader (shared-slot class name)) #f)))
    (if (eq? value unbound) (slot-unbound class name) value)))

(define (class-slot-set! class name value)
  "Stores VALUE in the slot NAME that all instances of CLASS share."
  ((slot-writer (shared-slot class name)) #f value))

;;; Making instances

;; (_ class options)
;; Returns an instance of CLASS whose slots have no values yet.
(define-method (allocate-instance (class <class>) options)
  (unless (subclass? class <object>) (goops-error "~S has no instances to make" class))
  (new-instance class))

(define (initialise-slot! slot object)
  (when (and (slot-initialiser slot) (not (shared? slot)))
    (write-slot! slot object ((slot-initialiser slot)))))

;; (_ object options)
;; Fills in the slots of a new OBJECT from the list OPTIONS.
(define-method (initialize (object <object>) options)
  (for-each (lambda (slot)
              (let ((value (get-keyword (slot-keyword slot) options unbound)))
                (if (eq? value unbound)
                    (initialise-slot! slot object)
                    (write-slot! slot object value))))
            (class-slots (class-of object))))

(define-method (initialize (generic <generic>) options)
  (next-method)
  (prepare-generic! generic (get-keyword #:name options))
  (let ((default (get-keyword #:default options)))
    (when default (add-method! generic (method all (apply default all))))))

(define-method (initialize (generic <extended-generic>) options)
  (next-method)
  (for-each (lambda (other)
              (slot-set! other 'extended-by (cons generic (slot-ref other 'extended-by))))
            (slot-ref generic 'extends)))

;; (_ class option ...)
;; Returns a new instance of CLASS. The options are keywords and values.
(define-method (make (class <class>) . options)
  (let ((object (allocate-instance class options)))
    (initialize object options)
    object))

;; (_ class option ...)
;; As make.
(define make-instance make)

;;; Copies and changes

(define (copy-slots! from to convert)
  (for-each (lambda (slot)
              (let ((name (slot-definition-name slot)))
                (when (and (slot-exists? from name) (slot-bound? from name))
                  (slot-set! to name (convert (slot-ref from name))))))
            (filter (lambda (slot) (eq? (slot-allocation slot) #:instance))
                    (class-slots (class-of to))))
  to)

;; (_ object)
;; Returns a copy of OBJECT that shares the values of its slots.
(define-method (shallow-clone (object <object>))
  (copy-slots! object (new-instance (class-of object)) identity))

;; (_ object)
;; Returns a copy of OBJECT, and of the instances in its slots.
(define-method (deep-clone (object <object>))
  (copy-slots! object (new-instance (class-of object))
               (lambda (value) (if (instance? value) (deep-clone value) value))))

;; (_ old new)
;; Is called when an instance changes its class, to fill in the new slots.
(define-method (update-instance-for-different-class (old <object>) (new <object>))
  *unspecified*)

;; (_ object class)
;; Makes OBJECT an instance of CLASS.
;;
;; The old slots stay readable through a copy of the class that nothing has replaced.
(define-method (change-class (object <object>) (class <class>))
  (let ((former (%struct-copy (struct-vtable object))))
    (unless (and (has-indirect-slots? former) (has-indirect-slots? class))
      (goops-error "Only instances of a <redefinable-class> can change class: ~S" object))
    (set-class-successor! former #f)
    (let ((old (%make-struct former (%slot-ref object 0))))
      (%slot-set! object 0 (%slot-ref (new-instance class) 0))
      (%set-struct-vtable! object class)
      (for-each (lambda (slot)
                  (unless (slot-exists? old (slot-definition-name slot))
                    (initialise-slot! slot object)))
                (class-slots class))
      (copy-slots! old object identity)
      (update-instance-for-different-class old object)
      object)))

;; Calling the generic looks at the object's class, which must not start another migration.
(define migrating (make-thread-local-fluid '()))

(set-migrator! (lambda (object class)
                 (and (not (memq object (fluid-ref migrating)))
                      (with-fluids ((migrating (cons object (fluid-ref migrating))))
                        (change-class object class)))))

;;; Printing

(define (write-tagged object port . details)
  (format port "#<~A" (class-name (class-of object)))
  (for-each (lambda (detail) (format port " ~A" detail)) details)
  (display ">" port))

(define (address object)
  (number->string (hashq object) 16))

(define write-generic (primitive-generic-generic write))
(define display-generic (primitive-generic-generic display))

(define-method (write (object <top>) port)
  (write-tagged object port (address object)))

(define-method (write (class <class>) port)
  (write-tagged class port (class-name class) (address class)))

(define-method (write (slot <slot>) port)
  (write-tagged slot port (slot-definition-name slot) (address slot)))

(define-method (write (generic <generic>) port)
  (write-tagged generic port (generic-function-name generic)
                (list (length (generic-function-methods generic)))))

(define-method (write (object <method>) port)
  (define (names rest)
    (cond ((pair? rest) (cons (class-name (car rest)) (names (cdr rest))))
          ((null? rest) rest)
          (else (class-name rest))))
  (write-tagged object port (names (method-specializers object)) (address object)))

(define-method (display (object <top>) port)
  (write-generic object port))

(define instance-printers (cons write-generic display-generic))

(let adopt ((class <object>))
  (%slot-set! class vtable-index-printer instance-printers)
  (for-each adopt (class-direct-subclasses class)))
