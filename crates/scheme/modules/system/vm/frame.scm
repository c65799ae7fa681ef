;;; The variables of the frames in a stack.

(define-module (system vm frame)
  #:use-module (tercet private)
  #:export (binding-index binding-name binding-ref binding-representation binding-set! binding-slot
                          frame-bindings frame-call-representation frame-environment
                          frame-lookup-binding frame-object-binding frame-object-name))

(define-record-type <binding>
  (make-binding index local)
  binding?
  (index index)
  (local local))

(define missing (list 'missing))

(define* (frame-bindings frame #:optional top-frame?)
  "Returns a binding for each variable of FRAME that has a value, the outermost first."
  (let ((locals (%frame-bindings frame)))
    (remove (lambda (binding) (eq? (binding-ref binding) missing))
            (map make-binding (iota (length locals)) locals))))

(define (binding-index binding)
  "Returns the place of BINDING among the variables that are in scope in its frame."
  (index binding))

(define (binding-name binding)
  "Returns the name of the variable that BINDING is for."
  (%local-name (local binding)))

(define (binding-slot binding)
  "Returns the slot of BINDING in its frame, or #f if the frame's closure holds it."
  (%local-slot (local binding)))

(define (binding-representation binding)
  "Returns scm, since a frame holds only Scheme values."
  (and (local binding) 'scm))

(define (binding-ref binding)
  "Returns the value of the variable that BINDING is for."
  (%local-ref (local binding) missing))

(define (binding-set! binding value)
  "Sets the variable that BINDING is for, which must be one that the program assigns."
  (%local-set! (local binding) value))

(define (frame-lookup-binding frame name)
  "Returns the binding that the symbol NAME has in FRAME, or #f."
  (find (lambda (binding) (eq? (binding-name binding) name)) (reverse (frame-bindings frame))))

(define (frame-environment frame)
  "Returns an association list from the names of the variables of FRAME to their values."
  (map (lambda (binding) (cons (binding-name binding) (binding-ref binding)))
       (reverse (frame-bindings frame))))

(define (frame-object-binding frame object)
  "Returns a binding in FRAME whose value is OBJECT, or #f."
  (find (lambda (binding) (eq? (binding-ref binding) object)) (frame-bindings frame)))

(define (frame-object-name frame object)
  "Returns the name of a variable in FRAME whose value is OBJECT, or #f."
  (and=> (frame-object-binding frame object) binding-name))

(define* (frame-call-representation frame #:key top-frame?)
  "Returns the call that FRAME is for, as a list. What is not known shows as _."
  (cons (or (frame-procedure-name frame) '_) (frame-arguments frame)))
