;;; SRFI 4: uniform vectors, which are bytevectors that are marked with a type of element.
;;;
;;; As in Guile, the accessors take any bytevector. Each is an instruction on a scaled index.

(define-syntax-rule (%uniform-predicate type)
  (lambda (object)
    "Returns whether OBJECT is a uniform vector of this type."
    (and (bytevector? object) (typed-array? object 'type))))

(define-syntax-rule (%uniform-maker type)
  (lambda* (length #:optional (fill *unspecified*))
    "Returns a uniform vector of LENGTH elements, each of which is FILL or zero."
    (make-generalized-vector 'type length fill)))

(define-syntax-rule (%uniform-constructor type)
  (lambda elements
    "Returns a uniform vector of the ELEMENTS."
    (list->typed-array 'type 1 elements)))

(define-syntax-rule (%uniform-from-list type)
  (lambda (elements)
    "Returns a uniform vector of the list of ELEMENTS."
    (list->typed-array 'type 1 elements)))

(define-syntax-rule (%uniform-to-list length ref)
  (lambda (vector)
    "Returns a list of the elements of VECTOR."
    (do ((index (- (length vector) 1) (- index 1))
         (elements '() (cons (ref vector index) elements)))
        ((< index 0) elements))))

(define-syntax-rule (%uniform-length size)
  (lambda (vector)
    "Returns the number of elements in VECTOR."
    (if (= (logand (bytevector-length vector) (- size 1)) 0)
        (quotient (bytevector-length vector) size)
        (scm-error 'misc-error #f "Not a whole number of elements: ~S" (list vector) #f))))

(define-syntax-rule (%uniform-getter size ref)
  (lambda (vector index)
    "Returns the element of VECTOR at INDEX."
    (ref vector (* index size))))

(define-syntax-rule (%uniform-setter size store!)
  (lambda (vector index element)
    "Stores ELEMENT in VECTOR at INDEX."
    (store! vector (* index size) element)))

(define u8vector? (%uniform-predicate u8))
(define make-u8vector (%uniform-maker u8))
(define u8vector (%uniform-constructor u8))
(define list->u8vector (%uniform-from-list u8))
(define u8vector->list (%uniform-to-list u8vector-length u8vector-ref))
(define u8vector-length (%uniform-length 1))
(define u8vector-ref (%uniform-getter 1 bytevector-u8-ref))
(define u8vector-set! (%uniform-setter 1 bytevector-u8-set!))

(define s8vector? (%uniform-predicate s8))
(define make-s8vector (%uniform-maker s8))
(define s8vector (%uniform-constructor s8))
(define list->s8vector (%uniform-from-list s8))
(define s8vector->list (%uniform-to-list s8vector-length s8vector-ref))
(define s8vector-length (%uniform-length 1))
(define s8vector-ref (%uniform-getter 1 bytevector-s8-ref))
(define s8vector-set! (%uniform-setter 1 bytevector-s8-set!))

(define u16vector? (%uniform-predicate u16))
(define make-u16vector (%uniform-maker u16))
(define u16vector (%uniform-constructor u16))
(define list->u16vector (%uniform-from-list u16))
(define u16vector->list (%uniform-to-list u16vector-length u16vector-ref))
(define u16vector-length (%uniform-length 2))
(define u16vector-ref (%uniform-getter 2 bytevector-u16-native-ref))
(define u16vector-set! (%uniform-setter 2 bytevector-u16-native-set!))

(define s16vector? (%uniform-predicate s16))
(define make-s16vector (%uniform-maker s16))
(define s16vector (%uniform-constructor s16))
(define list->s16vector (%uniform-from-list s16))
(define s16vector->list (%uniform-to-list s16vector-length s16vector-ref))
(define s16vector-length (%uniform-length 2))
(define s16vector-ref (%uniform-getter 2 bytevector-s16-native-ref))
(define s16vector-set! (%uniform-setter 2 bytevector-s16-native-set!))

(define u32vector? (%uniform-predicate u32))
(define make-u32vector (%uniform-maker u32))
(define u32vector (%uniform-constructor u32))
(define list->u32vector (%uniform-from-list u32))
(define u32vector->list (%uniform-to-list u32vector-length u32vector-ref))
(define u32vector-length (%uniform-length 4))
(define u32vector-ref (%uniform-getter 4 bytevector-u32-native-ref))
(define u32vector-set! (%uniform-setter 4 bytevector-u32-native-set!))

(define s32vector? (%uniform-predicate s32))
(define make-s32vector (%uniform-maker s32))
(define s32vector (%uniform-constructor s32))
(define list->s32vector (%uniform-from-list s32))
(define s32vector->list (%uniform-to-list s32vector-length s32vector-ref))
(define s32vector-length (%uniform-length 4))
(define s32vector-ref (%uniform-getter 4 bytevector-s32-native-ref))
(define s32vector-set! (%uniform-setter 4 bytevector-s32-native-set!))

(define u64vector? (%uniform-predicate u64))
(define make-u64vector (%uniform-maker u64))
(define u64vector (%uniform-constructor u64))
(define list->u64vector (%uniform-from-list u64))
(define u64vector->list (%uniform-to-list u64vector-length u64vector-ref))
(define u64vector-length (%uniform-length 8))
(define u64vector-ref (%uniform-getter 8 bytevector-u64-native-ref))
(define u64vector-set! (%uniform-setter 8 bytevector-u64-native-set!))

(define s64vector? (%uniform-predicate s64))
(define make-s64vector (%uniform-maker s64))
(define s64vector (%uniform-constructor s64))
(define list->s64vector (%uniform-from-list s64))
(define s64vector->list (%uniform-to-list s64vector-length s64vector-ref))
(define s64vector-length (%uniform-length 8))
(define s64vector-ref (%uniform-getter 8 bytevector-s64-native-ref))
(define s64vector-set! (%uniform-setter 8 bytevector-s64-native-set!))

(define f32vector? (%uniform-predicate f32))
(define make-f32vector (%uniform-maker f32))
(define f32vector (%uniform-constructor f32))
(define list->f32vector (%uniform-from-list f32))
(define f32vector->list (%uniform-to-list f32vector-length f32vector-ref))
(define f32vector-length (%uniform-length 4))
(define f32vector-ref (%uniform-getter 4 bytevector-ieee-single-native-ref))
(define f32vector-set! (%uniform-setter 4 bytevector-ieee-single-native-set!))

(define f64vector? (%uniform-predicate f64))
(define make-f64vector (%uniform-maker f64))
(define f64vector (%uniform-constructor f64))
(define list->f64vector (%uniform-from-list f64))
(define f64vector->list (%uniform-to-list f64vector-length f64vector-ref))
(define f64vector-length (%uniform-length 8))
(define f64vector-ref (%uniform-getter 8 bytevector-ieee-double-native-ref))
(define f64vector-set! (%uniform-setter 8 bytevector-ieee-double-native-set!))
