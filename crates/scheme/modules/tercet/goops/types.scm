;;; The class of any value.

(define-module (tercet goops types)
  #:use-module (tercet private)
  #:use-module (tercet goops classes)
  #:export (class-of is-a? set-migrator!))

(define-syntax-rule (define-types (name super ...) ...)
  (begin (define-public name (basic-class 'name (list super ...))) ...))

;; The class of the built-in type that the name tells.
(define-types
  (<unknown> <top>) (<boolean> <top>) (<char> <top>) (<symbol> <top>) (<keyword> <top>)
  (<string> <top>) (<list> <top>) (<pair> <list>) (<null> <list>) (<vector> <top>)
  (<number> <top>) (<complex> <number>) (<real> <complex>) (<integer> <real>) (<fraction> <real>)
  (<bytevector> <top>) (<uvec> <bytevector>) (<array> <top>) (<bitvector> <top>)
  (<hashtable> <top>) (<fluid> <top>) (<dynamic-state> <top>) (<atomic-box> <top>) (<thread> <top>)
  (<promise> <top>) (<hook> <top>) (<module> <top>) (<macro> <top>) (<syntax> <top>)
  (<character-set> <top>) (<regexp> <top>) (<random-state> <top>) (<foreign> <top>)
  (<port> <top>) (<input-port> <port>) (<output-port> <port>)
  (<input-output-port> <input-port> <output-port>) (<file-port> <port>)
  (<file-input-port> <file-port> <input-port>) (<file-output-port> <file-port> <output-port>)
  (<file-input-output-port> <file-port> <input-output-port>))

;; The class of plain procedures.
(define-public <procedure>
  (basic-class '<procedure> (list <applicable>) #:metaclass <procedure-class>))

(define (port-class port)
  (define (pick of-files of-others) (if (file-port? port) of-files of-others))
  (cond ((not (output-port? port)) (pick <file-input-port> <input-port>))
        ((not (input-port? port)) (pick <file-output-port> <output-port>))
        (else (pick <file-input-output-port> <input-output-port>))))

(define (built-in-class object)
  (cond ((exact-integer? object) <integer>)
        ((pair? object) <pair>)
        ((boolean? object) <boolean>)
        ((null? object) <null>)
        ((symbol? object) <symbol>)
        ((string? object) <string>)
        ((char? object) <char>)
        ((vector? object) <vector>)
        ((keyword? object) <keyword>)
        ((procedure? object) <procedure>)
        ((real? object) (if (exact? object) <fraction> <real>))
        ((number? object) <complex>)
        ((bytevector? object) (if (eq? (array-type object) 'vu8) <bytevector> <uvec>))
        ((port? object) (port-class object))
        ((hash-table? object) <hashtable>)
        ((fluid? object) <fluid>)
        ((%atomic-box? object) <atomic-box>)
        ((%pointer? object) <foreign>)
        ((module? object) <module>)
        ((bitvector? object) <bitvector>)
        ((array? object) <array>)
        (else (or (assoc-ref host-classes (%host-kind object)) <unknown>))))

(define host-classes
  `(("character set" . ,<character-set>) ("regexp" . ,<regexp>) ("random-state" . ,<random-state>)
    ("syntax" . ,<syntax>) ("macro" . ,<macro>)))

(define classes-of-vtables (make-weak-key-hash-table))
(for-each (lambda (type class) (hashq-set! classes-of-vtables type class))
          (list %thread %promise %dynamic-state %hook)
          (list <thread> <promise> <dynamic-state> <hook>))

(define (class-of-vtable vtable object)
  (or (hashq-ref classes-of-vtables vtable)
      (let* ((parent (and (record-type? vtable) (record-type-parent vtable)))
             (name (and (struct-vtable? vtable) (struct-vtable-name vtable)))
             (class (basic-class (symbol-append '< (or name (string->symbol "")) '>)
                                 (list (cond (parent (class-of-vtable parent object))
                                             ((procedure? object) <procedure>)
                                             (else <top>))))))
        (cdr (hashq-create-handle! classes-of-vtables vtable class)))))

(define migrate #f)

(define (set-migrator! procedure)
  "Has PROCEDURE move an instance of a replaced class to the new class, or else return #f."
  (set! migrate procedure))

(define (class-of object)
  "Returns the class of OBJECT."
  (let ((key (%class-of object)))
    (cond ((not (struct? key)) (built-in-class object))
          ((not (%class? key)) (class-of-vtable key object))
          ((and (class-successor key) (migrate object (class-successor key))) (class-of object))
          (else key))))

(define (is-a? object class)
  "Returns whether OBJECT is an instance of CLASS or of a subclass."
  (subclass? (class-of object) class))
