;;; Slots that call procedures before and after each use.

(define-module (oop goops active-slot)
  #:use-module (oop goops)
  #:use-module ((tercet goops classes) #:select (allocate-field! slot-option))
  #:export (<active-class>))

;; The metaclass for slots that call procedures when they are read or set.
(define-class <active-class> (<class>))

;; A before procedure that returns #f stops the access.
(define (active-access index slot)
  (define (hook keyword) (slot-option slot keyword (const #t)))
  (list (lambda (object)
          (when ((hook #:before-slot-ref) object)
            (let ((value (struct-ref object index)))
              ((hook #:after-slot-ref) object)
              value)))
        (lambda (object value)
          (when ((hook #:before-slot-set!) object value)
            (struct-set! object index value)
            ((hook #:after-slot-set!) object value)))))

(define-method (compute-get-n-set (class <active-class>) slot)
  (if (eq? (slot-definition-allocation slot) #:active)
      (active-access (allocate-field! class) slot)
      (next-method)))
