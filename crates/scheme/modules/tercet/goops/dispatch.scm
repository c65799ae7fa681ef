;;; Generics, their methods, and the cache that chooses among those.

(define-module (tercet goops dispatch)
  #:use-module (tercet private)
  #:use-module (tercet goops classes)
  #:use-module (tercet goops types)
  #:export (apply-generic attach-method! basic-generic basic-instance chain-methods
            flush-all-caches! generic-function-methods generic-function-name method-applies?
            method-formals method-generic-function method-procedure method-specializers
            more-specific? no-applicable-method no-next-method own-slot prepare-generic!
            set-own-slot! specializer-list))

;; The slots of generics and methods are always bound, so they need none of slot-ref's generics.
(define (own-slot object name)
  ((slot-reader (slot-named object name)) object))

(define (set-own-slot! object name value)
  ((slot-writer (slot-named object name)) object value))

(define (slot-named object name)
  (or (and (instance? object) (class-slot-definition (%class-of object) name))
      (%wrong-type #f (format #f "object with a slot ~A" name) object)))

(define (basic-instance class . options)
  (let ((object (new-instance class)))
    (for-each (lambda (slot)
                (let ((value (get-keyword (slot-keyword slot) options unbound)))
                  (cond ((not (eq? value unbound)) ((slot-writer slot) object value))
                        ((slot-initialiser slot)
                         ((slot-writer slot) object ((slot-initialiser slot)))))))
              (class-slots class))
    object))

;;; Methods

(define (method-specializers method)
  "Returns the classes that METHOD takes. The list is dotted if it takes any number more."
  (or (own-slot method 'specializers) '()))

(define (method-generic-function method)
  "Returns the generic that METHOD belongs to, or #f."
  (own-slot method 'generic-function))

(define (method-procedure method)
  "Returns the procedure that METHOD runs."
  (own-slot method 'procedure))

(define (method-formals method)
  "Returns the names of the parameters of METHOD."
  (or (own-slot method 'formals) '()))

(define (specializer-list method)
  (let next ((rest (method-specializers method)))
    (if (pair? rest) (cons (car rest) (next (cdr rest))) '())))

;; Each class has accessor methods of its own, since a subclass may move or redefine the slot.
(define (method-applies? method classes)
  (and (let next ((wanted (method-specializers method)) (classes classes))
         (cond ((null? wanted) (null? classes))
               ((not (pair? wanted)) #t)
               (else (and (pair? classes)
                          (subclass? (car classes) (car wanted))
                          (next (cdr wanted) (cdr classes))))))
       (or (not (is-a? method <accessor-method>))
           (eq? (car (method-specializers method)) (car classes)))))

(define (more-specific? a b classes)
  (let next ((a (method-specializers a)) (b (method-specializers b)) (classes classes))
    (cond ((not (pair? a)) (null? a))
          ((not (pair? b)) (not (null? b)))
          ((eq? (car a) (car b)) (next (cdr a) (cdr b) (cdr classes)))
          (else (eq? (find (lambda (class) (or (eq? class (car a)) (eq? class (car b))))
                           (class-precedence-list (car classes)))
                     (car a))))))

(define (chain-methods generic methods)
  "Returns a procedure that runs the first of METHODS, with the others as its next methods."
  (fold-right (lambda (method next)
                (let ((link (own-slot method 'make-procedure)))
                  (if link (link next) (method-procedure method))))
              (lambda arguments (no-next-method generic arguments))
              methods))

;;; The cache

(define-syntax-rule (key-of object)
  (or (%class-of object) (class-of object)))

;; A cache is a tree of association lists, a level for each of the first WIDTH arguments, with
;; procedures as leaves. It is never changed in place, so threads need no lock.
(define-syntax descend
  (syntax-rules ()
    ((_ tree width) tree)
    ((_ tree width argument more ...)
     (if (eq? width 0)
         tree
         (let ((key (key-of argument)))
           (let next ((entries tree))
             (and (pair? entries)
                  (if (eq? (caar entries) key)
                      (let ((branch (cdar entries)) (left (- width 1)))
                        (descend branch left more ...))
                      (next (cdr entries))))))))))

(define (descend-list tree width arguments)
  (if (or (null? arguments) (eq? width 0))
      tree
      (descend-list (descend tree 1 (car arguments)) (- width 1) (cdr arguments))))

(define (graft tree width arguments leaf)
  (if (or (null? arguments) (eq? width 0))
      leaf
      (let ((key (key-of (car arguments))) (entries (or tree '())))
        (append (alist-delete key entries eq?)
                `((,key . ,(graft (assq-ref entries key) (- width 1) (cdr arguments) leaf)))))))

(define (specialised-width method)
  (length (drop-while (lambda (class) (eq? class <top>)) (reverse (specializer-list method)))))

(define (make-dispatcher generic)
  (define methods (generic-function-methods generic))
  (define width (apply max 0 (map specialised-width methods)))
  ;; One for each count of arguments. Counts past every method's share the last.
  (define caches
    (make-vector (+ 2 (apply max 4 (map (compose length specializer-list) methods))) #f))
  (define (place-of arguments) (min (length arguments) (- (vector-length caches) 1)))
  (define (miss . arguments)
    (let* ((classes (map class-of arguments))
           (applicable (filter (lambda (method) (method-applies? method classes)) methods))
           (place (place-of arguments)))
      (if (null? applicable)
          (no-applicable-method generic arguments)
          (let* ((sorted (sort applicable (lambda (a b) (more-specific? a b classes))))
                 (procedure (chain-methods generic sorted)))
            (vector-set! caches place (graft (vector-ref caches place) width arguments procedure))
            (apply procedure arguments)))))
  (define-syntax-rule (dispatch count argument ...)
    ((let ((tree (vector-ref caches count))) (or (descend tree width argument ...) miss))
     argument ...))
  (case-lambda
    ((a) (dispatch 1 a))
    ((a b) (dispatch 2 a b))
    ((a b c) (dispatch 3 a b c))
    ((a b c d) (dispatch 4 a b c d))
    (arguments
     (apply (or (descend-list (vector-ref caches (place-of arguments)) width arguments) miss)
            arguments))))

;;; Generics

(define standard-generic-classes
  (list <generic> <generic-with-setter> <accessor> <extended-generic>
        <extended-generic-with-setter> <extended-accessor>))

;; The dispatcher is made at the next call, so that adding many methods stays cheap. A generic of a
;; program's own class goes through the whole protocol at each call.
(define (flush-cache! generic)
  (%slot-set! generic 0
              (if (memq (class-of generic) standard-generic-classes)
                  (lambda arguments
                    (%slot-set! generic 0 (make-dispatcher generic))
                    (apply generic arguments))
                  (lambda arguments (apply-generic generic arguments)))))

(define all-generics (make-weak-key-hash-table))

(define (flush-all-caches!)
  (hash-for-each (lambda (generic _) (flush-cache! generic)) all-generics))

(define (prepare-generic! generic name)
  (when name (set-procedure-property! generic 'name name))
  (hashq-set! all-generics generic #t)
  (flush-cache! generic)
  generic)

(define (basic-generic name)
  (prepare-generic! (basic-instance <generic>) name))

(define (generic-function-name generic)
  "Returns the name of GENERIC, or #f."
  (procedure-property generic 'name))

(define (kin generic direction)
  (if (class-slot-definition (class-of generic) direction)
      (append-map (lambda (other) (cons other (kin other direction))) (own-slot generic direction))
      '()))

(define (family generic)
  (delete-duplicates `(,generic ,@(kin generic 'extends) ,@(kin generic 'extended-by)) eq?))

(define (generic-function-methods generic)
  "Returns the methods of GENERIC, of the generics that it extends and of those that extend it."
  (append-map (lambda (member) (own-slot member 'methods)) (family generic)))

(define (attach-method! generic method)
  "Adds METHOD to GENERIC, in place of any that has the same specializers."
  (define (same? other) (equal? (method-specializers other) (method-specializers method)))
  (receive (replaced kept) (partition same? (own-slot generic 'methods))
    (set-own-slot! generic 'methods (cons method kept))
    (set-own-slot! method 'generic-function generic)
    (for-each (lambda (class)
                (set-class-direct-methods!
                 class (lset-adjoin eq? (lset-difference eq? (class-direct-methods class) replaced)
                                    method)))
              (specializer-list method))
    (for-each flush-cache! (family generic))))

;; (_ generic arguments)
;; Calls the methods of GENERIC that apply to the list ARGUMENTS.
(define apply-generic (basic-generic 'apply-generic))
;; (_ generic arguments)
;; Is called when no method applies, and raises an error.
(define no-applicable-method (basic-generic 'no-applicable-method))
;; (_ generic arguments)
;; Is called when next-method has nowhere to go, and raises an error.
(define no-next-method (basic-generic 'no-next-method))
