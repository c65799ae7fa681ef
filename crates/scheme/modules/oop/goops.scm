;;; GOOPS, Guile's object system. Its layers are the modules (tercet goops ...).

(define-module (oop goops)
  #:use-module (tercet goops classes)
  #:use-module (tercet goops types)
  #:use-module (tercet goops dispatch)
  #:use-module (tercet goops methods)
  #:use-module (tercet goops instances)
  #:use-module (tercet goops definition)
  #:export (accessor-method-slot-definition class-methods class-subclasses
            define-extended-generic make-extended-generic slot-definition-accessor
            slot-definition-getter slot-definition-init-form slot-definition-init-thunk
            slot-definition-init-value slot-definition-setter slot-init-function)
  #:re-export (<accessor-method> <accessor> <applicable-struct-class> <applicable-struct>
               <applicable-struct-with-setter-class> <applicable-struct-with-setter> <applicable>
               <array> <atomic-box> <bitvector> <boolean> <bytevector> <char> <character-set>
               <class> <complex> <dynamic-state> <extended-accessor> <extended-generic-with-setter>
               <extended-generic> <file-input-output-port> <file-input-port> <file-output-port>
               <file-port> <fluid> <foreign-slot> <foreign> <fraction> <generic-with-setter>
               <generic> <hashtable> <hook> <input-output-port> <input-port> <integer> <keyword>
               <list> <macro> <method> <module> <null> <number> <object> <output-port> <pair> <port>
               <procedure-class> <procedure> <promise> <random-state> <real> <redefinable-class>
               <regexp> <slot> <string> <symbol> <syntax> <thread> <top> <unknown> <uvec> <vector>
               add-method! allocate-instance apply-generic apply-method apply-methods change-class
               class class-direct-methods class-direct-slots class-direct-subclasses
               class-direct-supers class-name class-of class-precedence-list class-redefinition
               class-slot-definition class-slot-ref class-slot-set! class-slots
               compute-applicable-methods compute-cpl compute-get-n-set compute-getter-method
               compute-setter-method compute-slots compute-std-cpl deep-clone define-accessor
               define-class define-generic define-method enable-primitive-generic! ensure-accessor
               ensure-generic ensure-metaclass generic-function-methods generic-function-name
               get-keyword goops-error initialize instance? is-a? make make-accessor make-class
               make-generic make-instance method method-formals method-generic-function
               method-more-specific? method-procedure method-source method-specializers
               no-applicable-method no-method no-next-method primitive-generic-generic
               shallow-clone slot-bound? slot-definition-name slot-definition-options slot-exists?
               slot-missing slot-ref slot-set! slot-unbound sort-applicable-methods
               update-instance-for-different-class
               (define-class . standard-define-class)
               (slot-allocation . slot-definition-allocation)
               (slot-keyword . slot-definition-init-keyword)))

(define-syntax-rule (define-option-readers (name keyword) ...)
  (begin (define (name slot) (slot-option (as-slot slot) keyword)) ...))

;; Returns the option of a slot's definition that the name tells.
(define-option-readers
  (slot-definition-accessor #:accessor)
  (slot-definition-getter #:getter)
  (slot-definition-setter #:setter)
  (slot-definition-init-form #:init-form)
  (slot-definition-init-thunk #:init-thunk)
  (slot-definition-init-value #:init-value))

(define (slot-init-function class name)
  "Returns the thunk that gives the slot NAME of CLASS its first value, or #f."
  (slot-initialiser (or (class-slot-definition class name) (slot-missing class name))))

(define (accessor-method-slot-definition method)
  "Returns the slot that METHOD reads or writes."
  (slot-ref method 'slot-definition))

(define (class-subclasses class)
  "Returns every class that inherits from CLASS."
  (delete-duplicates (append-map (lambda (direct) (cons direct (class-subclasses direct)))
                                 (class-direct-subclasses class))
                     eq?))

(define (class-methods class)
  "Returns every method that is specialised on CLASS or on a subclass."
  (delete-duplicates (append-map class-direct-methods (cons class (class-subclasses class))) eq?))

(define* (make-extended-generic generics #:optional name)
  "Returns a generic that shares its methods with GENERICS, which is one generic or a list."
  (let* ((generics (if (pair? generics) generics (list generics)))
         (setters (map setter (filter procedure-with-setter? generics))))
    (if (null? setters)
        (make <extended-generic> #:name name #:extends generics)
        (make <extended-accessor> #:name name #:extends generics
              #:setter (make-extended-generic setters)))))

;; Defines a generic that also has the methods of the list GENERICS.
(define-syntax-rule (define-extended-generic name generics)
  (define name (make-extended-generic generics 'name)))

;;; Handlers for #:duplicates, which join the generics that a module imports under one name

(define (merger class)
  (lambda (module name earlier first later second variable merged)
    (and (is-a? first class)
         (is-a? second class)
         (make-variable (make-extended-generic (list (if (is-a? merged class) merged first) second)
                                               name)))))

(module-define! duplicate-handlers 'merge-generics (merger <generic>))
(module-define! duplicate-handlers 'merge-accessors (merger <accessor>))
