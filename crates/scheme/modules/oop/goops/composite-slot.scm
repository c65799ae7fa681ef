;;; Slots that stand for slots of an instance's parts.

(define-module (oop goops composite-slot)
  #:use-module (oop goops)
  #:export (<composite-class>))

;; The metaclass for slots that stand for slots of other objects.
(define-class <composite-class> (<class>))

;; A target is (part slot), or just the part if its slot has this one's name.
(define (propagated-access slot)
  (define name (slot-definition-name slot))
  (define targets
    (map (lambda (target) (if (pair? target) target (list target name)))
         (or (get-keyword #:propagate-to (slot-definition-options slot))
             (goops-error "The propagated slot ~S needs #:propagate-to" name))))
  (list (lambda (object) (slot-ref (slot-ref object (caar targets)) (cadar targets)))
        (lambda (object value)
          (for-each (lambda (target) (slot-set! (slot-ref object (car target)) (cadr target) value))
                    targets))))

(define-method (compute-get-n-set (class <composite-class>) slot)
  (if (eq? (slot-definition-allocation slot) #:propagated) (propagated-access slot) (next-method)))
