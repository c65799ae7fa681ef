;;; The primitives beneath record inheritance, and records that contain themselves.

(use-modules (check) (tercet private))

(define shape (%make-record-type 'shape '(name)))
(define circle (%make-record-type 'circle '(radius) shape))
(define ring (%make-record-type 'ring '(hole) circle))

(define (knot)
  (let ((record (make-struct/simple shape #f)))
    (struct-set! record 0 record)
    record))

(check (record-type-fields ring) '(name radius hole))
(check (eq? (record-type-parent ring) circle) #t)
(check (map (lambda (type) (%instance-of? (make-struct/simple circle 'c 1) type))
            (list shape circle ring))
       '(#t #t #f))
(check (list (%instance-of? 'c shape) (%instance-of? circle shape)) '(#f #f))
(check-error wrong-type-arg (%make-record-type 'bad '("field")))
(check-error wrong-type-arg (%make-record-type 'bad '() 'parent))

(check (equal? (knot) (knot)) #t)
(check (object->string (knot)) "#0=#<shape name: #0#>")

;; A type that has been made its own ancestor must not hang the test.
(struct-set! circle (+ vtable-offset-user 1) ring)
(check (%instance-of? (make-struct/simple circle 'c 1) shape) #f)
