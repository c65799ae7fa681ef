;;; Defining and redefining classes, by way of generics that a metaclass can specialise.

(define-module (tercet goops definition)
  #:use-module (tercet private)
  #:use-module (tercet goops classes)
  #:use-module (tercet goops types)
  #:use-module (tercet goops dispatch)
  #:use-module (tercet goops methods)
  #:use-module (tercet goops instances)
  #:export (class class-redefinition compute-cpl compute-get-n-set compute-getter-method
            compute-setter-method compute-slots define-class ensure-metaclass make-class))

;; (_ class)
;; Returns CLASS and all its superclasses, the most specific first.
(define-method (compute-cpl (class <class>))
  (compute-std-cpl class class-direct-supers))

;; (_ class)
;; Returns the definitions of all the slots of CLASS.
(define-method (compute-slots (class <class>))
  (standard-slots class))

(define (shared-access slot)
  (let ((value (if (slot-initialiser slot) ((slot-initialiser slot)) unbound)))
    (list (lambda (_) value) (lambda (_ new) (set! value new)))))

(define (inherited-access class slot)
  (define (defines? super) (memq slot (class-direct-slots super)))
  (let* ((owner (find defines? (cdr (class-precedence-list class))))
         (placed (and owner (class-slot-definition owner (slot-definition-name slot)))))
    (and placed (list (slot-reader placed) (slot-writer placed)))))

(define (machine-word-access class)
  (let ((index (allocate-field! class)))
    (list (lambda (object) (if (eq? (%slot-ref object index) unbound) 0 (%slot-ref object index)))
          (lambda (object value)
            (unless (<= 0 value #xffffffffffffffff)
              (scm-error 'out-of-range "slot-set!" "Value out of range: ~S" (list value) #f))
            (%slot-set! object index value)))))

;; (_ class slot)
;; Returns where the instances of CLASS keep SLOT, or procedures that read and set it.
(define-method (compute-get-n-set (class <class>) slot)
  (define (required keyword)
    (or (slot-option slot keyword)
        (goops-error "The virtual slot ~S needs ~S" (slot-definition-name slot) keyword)))
  (case (slot-allocation slot)
    ((#:instance) (if (eq? (slot-option slot #:class) <foreign-slot>)
                      (machine-word-access class)
                      (allocate-field! class)))
    ((#:class) (or (inherited-access class slot) (shared-access slot)))
    ((#:each-subclass) (shared-access slot))
    ((#:virtual) (list (required #:slot-ref) (required #:slot-set!)))
    (else (goops-error "Allocation ~S is unknown" (slot-allocation slot)))))

;; (_ class slot)
;; Returns the method that reads SLOT.
(define-method (compute-getter-method (class <class>) slot)
  (let ((index (slot-index slot)) (read (slot-reader slot)) (name (slot-definition-name slot)))
    (basic-instance <accessor-method> #:specializers (list class) #:slot-definition slot
                    #:procedure (lambda (object)
                                  (let ((value (if index (%slot-ref object index) (read object))))
                                    (if (eq? value unbound)
                                        (slot-unbound class object name)
                                        value))))))

;; (_ class slot)
;; Returns the method that sets SLOT.
(define-method (compute-setter-method (class <class>) slot)
  (basic-instance <accessor-method> #:specializers (list class <top>) #:slot-definition slot
                  #:procedure (slot-writer slot)))

(define (add-accessors! class slot)
  (define (add! generic compute)
    (when generic (add-method! generic (compute class slot))))
  (let ((accessor (slot-option slot #:accessor)))
    (add! (slot-option slot #:getter) compute-getter-method)
    (add! (slot-option slot #:setter) compute-setter-method)
    (add! accessor compute-getter-method)
    (add! (and accessor (setter accessor)) compute-setter-method)))

(define-method (initialize (class <class>) options)
  (let ((supers (get-keyword #:dsupers options '()))
        (static? (get-keyword #:static-slot-allocation? options)))
    (next-method)
    (%slot-set! class vtable-index-printer instance-printers)
    (link-class! class (get-keyword #:name options '???) supers (get-keyword #:slots options '()))
    (when (and static? (pair? (slot-ref class 'fixed-slots)))
      (error "A class with static slot allocation cannot extend another"))
    (set-class-precedence-list! class (compute-cpl class))
    (install-slots! class (compute-slots class) (lambda (slot) (compute-get-n-set class slot))
                    static?)
    (for-each (lambda (slot) (add-accessors! class slot)) (class-slots class))))

(define joint-metaclasses (make-hash-table))

(define (ensure-metaclass supers)
  "Returns a metaclass that extends the metaclasses of all SUPERS."
  (let* ((all (delete-duplicates (map class-of supers) eq?))
         (needed (remove (lambda (one)
                           (any (lambda (other) (and (not (eq? one other)) (subclass? other one)))
                                all))
                         all)))
    (cond ((null? needed) <class>)
          ((null? (cdr needed)) (car needed))
          ((hash-ref joint-metaclasses needed))
          (else (hash-set! joint-metaclasses needed (make-class needed '() #:name 'metaclass))))))

(define (make-class supers slots . options)
  "Returns a class with the superclasses SUPERS and the direct SLOTS."
  (for-each (lambda (super) (unless (%class? super) (%wrong-type "make-class" "class" super)))
            supers)
  (let ((supers (if (any (lambda (super) (subclass? super <object>)) supers)
                    supers
                    (append (delq <top> supers) (list <object>)))))
    (apply make (or (get-keyword #:metaclass options) (ensure-metaclass supers))
           #:dsupers supers #:slots slots options)))

;;; Redefinition

;; (_ old new)
;; Makes the class NEW take the place of OLD.
(define-method (class-redefinition old (new <class>))
  new)

;; Instances of the old class change when they are next used.
(define-method (class-redefinition (old <redefinable-class>) (new <redefinable-class>))
  (define (replace rest)
    (if (pair? rest) (cons (if (eq? (car rest) old) new (car rest)) (replace (cdr rest))) rest))
  (for-each (lambda (method)
              (set-own-slot! method 'specializers (replace (method-specializers method)))
              (set-class-direct-methods! new (cons method (class-direct-methods new))))
            (remove (lambda (method) (is-a? method <accessor-method>)) (class-direct-methods old)))
  (for-each (lambda (super)
              (set-class-direct-subclasses! super (delq old (class-direct-subclasses super))))
            (class-direct-supers old))
  (for-each (lambda (subclass)
              (let ((renewed (make-class (replace (class-direct-supers subclass))
                                         (class-direct-slots subclass)
                                         #:name (class-name subclass)
                                         #:metaclass (class-of subclass))))
                (when (eq? (bound-value (class-name subclass)) subclass)
                  (module-set! (current-module) (class-name subclass) renewed))
                (class-redefinition subclass renewed)))
            (class-direct-subclasses old))
  (set-class-successor! old new)
  (flush-all-caches!)
  new)

;;; Syntax

(define-syntax slot-options
  (syntax-rules ()
    ((_) '())
    ((_ #:init-form form more ...)
     (cons* #:init-form 'form #:init-thunk (lambda () form) (slot-options more ...)))
    ((_ keyword value more ...) (cons* keyword value (slot-options more ...)))))

;; (_ (superclass ...) slot ... option ...)
;; Makes a class.
(define-syntax class
  (lambda (form)
    (define (slot specification)
      (syntax-case specification ()
        ((name option ...) #'(cons 'name (slot-options option ...)))
        (name #''name)))
    (syntax-case form ()
      ((_ (super ...) item ...)
       (let* ((items #'(item ...))
              (slots (take-while (lambda (item) (not (keyword? (syntax->datum item)))) items)))
         #`(make-class (list super ...) (list #,@(map slot slots))
                       #,@(list-tail items (length slots))))))))

;; (_ name (superclass ...) slot ... option ...)
;; Defines a class, and the accessors that its slots name.
(define-syntax define-class
  (lambda (form)
    (define (predefinitions options)
      (syntax-case options ()
        ((keyword name more ...)
         (let ((ensure (case (and (identifier? #'name) (syntax->datum #'keyword))
                         ((#:getter #:setter) #'ensure-generic)
                         ((#:accessor) #'ensure-accessor)
                         (else #f))))
           (append (if ensure (list #`(predefine! #,ensure 'name)) '())
                   (predefinitions #'(more ...)))))
        (_ '())))
    (define (of-slot item)
      (syntax-case item ()
        ((name option ...) (predefinitions #'(option ...)))
        (_ '())))
    (syntax-case form ()
      ((_ name supers item ...)
       #`(define name
           (begin #,@(append-map of-slot #'(item ...))
                  (class-redefinition (bound-value 'name)
                                      (class supers item ... #:name 'name))))))))
