;;; Guile's additions to SRFI 4: vectors of complex numbers, copying and converting.

(define-module (srfi srfi-4 gnu)
  #:use-module (tercet private)
  #:re-export ((make-generalized-vector . make-srfi-4-vector)
               (%element-size . srfi-4-vector-type-size)))

(define-syntax-rule (define-complex-vector (type size part-ref part-set!)
                      predicate make construct from-list to-list length ref store!)
  (begin
    (define-public predicate (%uniform-predicate type))
    (define-public make (%uniform-maker type))
    (define-public construct (%uniform-constructor type))
    (define-public from-list (%uniform-from-list type))
    (define-public to-list (%uniform-to-list length ref))
    (define-public length (%uniform-length size))
    (define-public (ref vector index)
      "Returns the element of VECTOR at INDEX."
      (make-rectangular (part-ref vector (* index 2)) (part-ref vector (+ (* index 2) 1))))
    (define-public (store! vector index element)
      "Stores ELEMENT in VECTOR at INDEX."
      (part-set! vector (+ (* index 2) 1) (imag-part element))
      (part-set! vector (* index 2) (real-part element)))))

(define-complex-vector (c32 8 f32vector-ref f32vector-set!)
  c32vector? make-c32vector c32vector list->c32vector c32vector->list
  c32vector-length c32vector-ref c32vector-set!)

(define-complex-vector (c64 16 f64vector-ref f64vector-set!)
  c64vector? make-c64vector c64vector list->c64vector c64vector->list
  c64vector-length c64vector-ref c64vector-set!)

(define (converter type)
  (lambda (object)
    "Returns OBJECT, a list or any kind of vector, as a uniform vector of this type."
    (if (and (bytevector? object) (typed-array? object type))
        object
        (list->typed-array type 1 (if (array? object) (array->list object) object)))))

(define (copier type size)
  (lambda* (vector #:optional (start 0) (end (quotient (bytevector-length vector) size)))
    "Returns a new vector of the elements of VECTOR from START to END."
    (%check-range #f (quotient (bytevector-length vector) size) start end)
    (let ((copy (make-generalized-vector type (- end start))))
      (bytevector-copy! copy 0 vector (* start size) (* end size))
      copy)))

(define (copier-into size)
  (lambda (target at source . bounds)
    "Copies the elements of SOURCE within BOUNDS into TARGET at index AT."
    (apply bytevector-copy! target (* at size) source
           (map (lambda (index) (* index size)) bounds))))

(define-syntax-rule (define-conversions (type size convert copy copy!) ...)
  (begin
    (export convert ... copy ... copy! ...)
    (define convert (converter 'type)) ...
    (define copy (copier 'type size)) ...
    (define copy! (copier-into size)) ...))

(define-conversions
  (u8 1 any->u8vector u8vector-copy u8vector-copy!)
  (s8 1 any->s8vector s8vector-copy s8vector-copy!)
  (u16 2 any->u16vector u16vector-copy u16vector-copy!)
  (s16 2 any->s16vector s16vector-copy s16vector-copy!)
  (u32 4 any->u32vector u32vector-copy u32vector-copy!)
  (s32 4 any->s32vector s32vector-copy s32vector-copy!)
  (u64 8 any->u64vector u64vector-copy u64vector-copy!)
  (s64 8 any->s64vector s64vector-copy s64vector-copy!)
  (f32 4 any->f32vector f32vector-copy f32vector-copy!)
  (f64 8 any->f64vector f64vector-copy f64vector-copy!)
  (c32 8 any->c32vector c32vector-copy c32vector-copy!)
  (c64 16 any->c64vector c64vector-copy c64vector-copy!))
