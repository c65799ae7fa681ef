;;; Classes and slot definitions as data, and the classes that the rest of GOOPS starts from.
;;;
;;; A class is the vtable of its instances. Nothing here calls a generic.

(define-module (tercet goops classes)
  #:use-module (tercet private)
  #:export (<accessor-method> <accessor> <applicable-struct-class> <applicable-struct>
            <applicable-struct-with-setter-class> <applicable-struct-with-setter> <applicable>
            <class> <extended-accessor> <extended-generic-with-setter> <extended-generic>
            <foreign-slot> <generic-with-setter> <generic> <method> <object> <procedure-class>
            <redefinable-class> <slot> <top>
            allocate-field! as-slot basic-class class-direct-methods class-direct-slots
            class-direct-subclasses class-direct-supers class-field-count class-name
            class-precedence-list class-slot-definition class-slots class-successor
            compute-std-cpl get-keyword goops-error has-indirect-slots? install-slots! instance?
            link-class! make-slot new-instance set-class-direct-methods!
            set-class-direct-subclasses!
            set-class-precedence-list! set-class-successor! slot-definition-name
            slot-definition-options slot-index slot-initialiser slot-keyword slot-option
            slot-reader slot-writer standard-slots subclass? unbound))

(define (goops-error template . irritants)
  "Raises an error with the key goops-error."
  (scm-error 'goops-error #f template irritants '()))

(define* (get-keyword keyword options #:optional default)
  "Returns what follows KEYWORD in the list OPTIONS, or else DEFAULT."
  (let next ((rest options))
    (cond ((null? rest) default)
          ((not (and (pair? rest) (keyword? (car rest)) (pair? (cdr rest))))
           (scm-error 'wrong-type-arg "get-keyword" "Expected keywords and values: ~S"
                      (list options) #f))
          ((eq? (car rest) keyword) (cadr rest))
          (else (next (cddr rest))))))

(define unbound (list 'unbound))

(define-syntax-rule (define-fields (index getter setter) ...)
  (begin (define (getter object) (%slot-ref object index)) ...
         (define (setter object value) (%slot-set! object index value)) ...))

(define class-slot-names
  '(layout flags print name direct-supers direct-slots direct-subclasses direct-methods cpl slots
    nfields fixed-slots indirect? successor))

;; Returns the part of a class, or of a slot's definition, that the name tells.
(define-fields
  (3 class-name set-class-name!)
  (4 class-direct-supers set-class-direct-supers!)
  (5 class-direct-slots set-class-direct-slots!)
  (6 class-direct-subclasses set-class-direct-subclasses!)
  (7 class-direct-methods set-class-direct-methods!)
  (8 class-precedence-list set-class-precedence-list!)
  (9 class-slots set-class-slots!)
  (10 class-field-count set-class-field-count!)
  ;; The names of the slots that come first, in this order, in every subclass.
  (11 class-fixed-slots set-class-fixed-slots!)
  ;; Whether instances keep their slots in a vector, so that they can change class.
  (12 has-indirect-slots? set-indirect-slots!)
  ;; The class that has replaced it, or #f.
  (13 class-successor set-class-successor!))

(define slot-slot-names '(name options keyword initialiser index reader writer))

;; Returns the part of a class, or of a slot's definition, that the name tells.
(define-fields
  (0 slot-definition-name set-slot-name!)
  (1 slot-definition-options set-slot-options!)
  (2 slot-keyword set-slot-keyword!)
  (3 slot-initialiser set-slot-initialiser!)
  ;; The rest are set only in the slots that class-slots gives.
  (4 slot-index set-slot-index!)
  (5 slot-reader set-slot-reader!)
  (6 slot-writer set-slot-writer!))

(define (instance? object)
  "Returns whether OBJECT was made from a class."
  (%class? (%class-of object)))

(define (subclass? class ancestor)
  (and (memq ancestor (class-precedence-list class)) #t))

(define (new-instance class)
  (if (has-indirect-slots? class)
      (allocate-struct class 1 (make-vector (class-field-count class) unbound))
      (allocate-struct class (class-field-count class) unbound)))

(define (new-class metaclass)
  (allocate-struct metaclass (length class-slot-names) unbound))

;; The class of classes.
(define <class> (new-class <standard-vtable>))
(%set-struct-vtable! <class> (%mark-vtable! <class> 'vtables 'class))

;; The class of the definitions of slots.
(define <slot> (new-class <class>))

;;; Slot definitions

(define (make-slot name options)
  (let ((value (get-keyword #:init-value options unbound))
        (thunk (get-keyword #:init-thunk options)))
    (unless (or (not thunk) (thunk? thunk))
      (goops-error "Bad init-thunk for the slot ~S: ~S" name thunk))
    (%make-struct <slot> name options (get-keyword #:init-keyword options)
                  (if (eq? value unbound) thunk (lambda () value))
                  #f #f #f)))

(define (as-slot specification)
  (cond ((%instance? specification <slot>) specification)
        ((symbol? specification) (make-slot specification '()))
        ((and (pair? specification) (symbol? (car specification)))
         (make-slot (car specification) (cdr specification)))
        (else (goops-error "Bad slot specification: ~S" specification))))

(define* (slot-option slot keyword #:optional default)
  (get-keyword keyword (slot-definition-options slot) default))

(define (find-slot name slots)
  (and (pair? slots)
       (if (eq? (slot-definition-name (car slots)) name) (car slots) (find-slot name (cdr slots)))))

(define (class-slot-definition class name)
  "Returns the slot of CLASS that is called NAME, or #f."
  (find-slot name (class-slots class)))

;;; The steps that make a class

(define (link-class! class name supers slots)
  (let ((slots (map as-slot slots)))
    (unless (equal? supers (delete-duplicates supers eq?))
      (goops-error "A superclass is given twice: ~S" supers))
    (pair-for-each (lambda (rest)
                     (when (find-slot (slot-definition-name (car rest)) (cdr rest))
                       (goops-error "Duplicate slot: ~S" (slot-definition-name (car rest)))))
                   slots)
    (%mark-vtable! class 'class)
    (set-class-name! class name)
    (set-class-direct-supers! class supers)
    (set-class-direct-slots! class slots)
    (set-class-direct-subclasses! class '())
    (set-class-direct-methods! class '())
    (set-class-field-count! class 0)
    (set-class-successor! class #f)
    (set-indirect-slots! class (and <redefinable-class>
                                    (subclass? (struct-vtable class) <redefinable-class>)))
    (set-class-fixed-slots! class (inherited-fixed-slots supers))))

(define (inherited-fixed-slots supers)
  (define (longer a b)
    (cond ((> (length a) (length b)) (longer b a))
          ((equal? a (list-head b (length a))) b)
          (else (error "A class cannot have two superclasses with static slot allocation"))))
  (fold longer '() (map class-fixed-slots supers)))

(define (compute-std-cpl class direct-supers)
  "Returns the C3 linearisation of CLASS, given a procedure for a class's DIRECT-SUPERS."
  (let merge ((lists (append (map class-precedence-list (direct-supers class))
                             (list (direct-supers class))))
              (order (list class)))
    (let* ((lists (filter pair? lists))
           (free? (lambda (candidate) (not (any (lambda (l) (memq candidate (cdr l))) lists))))
           (next (find free? (map car lists))))
      (cond ((null? lists) (reverse! order))
            (next (merge (map (lambda (l) (if (eq? (car l) next) (cdr l) l)) lists)
                         (cons next order)))
            (else (goops-error "The superclasses of ~S have no consistent order"
                               (class-name class)))))))

;; The fixed slots, then the others from the most general class on. The nearest definition wins,
;; and decides the place.
(define (standard-slots class)
  (let* ((nearest-first (append-map class-direct-slots (class-precedence-list class)))
         (names (map slot-definition-name
                     (append-map class-direct-slots (reverse (class-precedence-list class))))))
    (for-each (lambda (name)
                (when (find-slot name (class-direct-slots class))
                  (error "A static slot cannot be redefined:" name)))
              (class-fixed-slots class))
    (map (lambda (name) (find-slot name nearest-first))
         (delete-duplicates (append (class-fixed-slots class)
                                    (reverse (delete-duplicates (reverse names) eq?)))
                            eq?))))

(define (allocate-field! class)
  (set-class-field-count! class (+ (class-field-count class) 1))
  (- (class-field-count class) 1))

;; ACCESS is an index, or a list of a reader and a writer.
(define (place-slot class slot access)
  (let ((placed (%struct-copy slot)))
    (define (use! reader writer) (set-slot-reader! placed reader) (set-slot-writer! placed writer))
    (cond ((pair? access) (use! (car access) (cadr access)))
          ((has-indirect-slots? class)
           (use! (lambda (object) (vector-ref (%slot-ref object 0) access))
                 (lambda (object value) (vector-set! (%slot-ref object 0) access value))))
          (else
           (set-slot-index! placed access)
           (use! (lambda (object) (%slot-ref object access))
                 (lambda (object value) (%slot-set! object access value)))))
    placed))

(define (install-slots! class slots access-of static?)
  (define (mark-if ancestor mark)
    (when (and ancestor (subclass? class ancestor)) (%mark-vtable! class mark)))
  (set-class-slots! class (map-in-order (lambda (slot) (place-slot class slot (access-of slot)))
                                        (map as-slot slots)))
  (when static?
    (set-class-fixed-slots! class (map slot-definition-name (class-slots class))))
  (%slot-set! class vtable-index-layout
              (make-struct-layout (string-concatenate (make-list (class-field-count class) "pw"))))
  (mark-if <class> 'vtables)
  (mark-if <applicable-struct> 'applicable)
  (mark-if <applicable-struct-with-setter> 'with-setter)
  (for-each (lambda (super)
              (set-class-direct-subclasses! super (cons class (class-direct-subclasses super))))
            (class-direct-supers class)))

(define* (basic-class name supers #:optional (slots '()) #:key static? (metaclass <class>)
                      (class (new-class metaclass)))
  (link-class! class name supers slots)
  (set-class-precedence-list! class (compute-std-cpl class class-direct-supers))
  (install-slots! class (standard-slots class) (lambda (_) (allocate-field! class)) static?)
  class)

;;; The first classes

;; The metaclass of the classes whose instances follow a new definition.
(define <redefinable-class> #f)
;; The class of the instances that can be called.
(define <applicable-struct> #f)
;; The class of the instances that can be called, and have a setter.
(define <applicable-struct-with-setter> #f)

(define (keyed . names)
  (map (lambda (name) (list name #:init-keyword (symbol->keyword name))) names))

;; The class of everything.
(define <top> (basic-class '<top> '()))
;; The class of the instances that make makes.
(define <object> (basic-class '<object> (list <top>)))
(basic-class '<class> (list <object>) class-slot-names #:static? #t #:class <class>)
(basic-class '<slot> (list <object>) slot-slot-names #:static? #t #:class <slot>)
;; The class of the slots that hold data of C's.
(define <foreign-slot> (basic-class '<foreign-slot> (list <slot>)))
(set! <redefinable-class> (basic-class '<redefinable-class> (list <class>)))
;; A metaclass for things that can be called.
(define <procedure-class> (basic-class '<procedure-class> (list <class>)))
(define <applicable-struct-class> (basic-class '<applicable-struct-class> (list <procedure-class>)))
(define <applicable-struct-with-setter-class>
  (basic-class '<applicable-struct-with-setter-class> (list <applicable-struct-class>)))
;; The class of everything that can be called.
(define <applicable> (basic-class '<applicable> (list <top>)))

(set! <applicable-struct> (new-class <applicable-struct-class>))
(basic-class '<applicable-struct> (list <object> <applicable>) (keyed 'procedure)
             #:static? #t #:class <applicable-struct>)
(set! <applicable-struct-with-setter> (new-class <applicable-struct-with-setter-class>))
(basic-class '<applicable-struct-with-setter> (list <applicable-struct>) (keyed 'setter)
             #:static? #t #:class <applicable-struct-with-setter>)

(define-syntax-rule (define-applicable-class name (super ...) slot ...)
  (define name
    (basic-class 'name (list super ...) '(slot ...)
                 #:metaclass (struct-vtable (last (list super ...))))))

;; The class of generic procedures.
(define-applicable-class <generic> (<applicable-struct>)
  (methods #:init-value ()) (extended-by #:init-value ()))
;; The class of the generics that also have the methods of others.
(define-applicable-class <extended-generic> (<generic>)
  (extends #:init-value () #:init-keyword #:extends))
;; The class of the generics that have a setter.
(define-applicable-class <generic-with-setter> (<generic> <applicable-struct-with-setter>))
;; The class of the generics that read and set a slot.
(define-applicable-class <accessor> (<generic-with-setter>))
;; As <extended-generic>, with a setter.
(define-applicable-class <extended-generic-with-setter> (<extended-generic> <generic-with-setter>))
(define-applicable-class <extended-accessor> (<accessor> <extended-generic-with-setter>))

;; The class of methods.
(define <method>
  (basic-class '<method> (list <object>)
               (map (lambda (slot) (append slot '(#:init-value #f)))
                    (keyed 'generic-function 'specializers 'procedure 'formals 'body
                           'make-procedure))))
;; The class of the methods that read or set a slot.
(define <accessor-method> (basic-class '<accessor-method> (list <method>) (keyed 'slot-definition)))
