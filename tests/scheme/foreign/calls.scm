;;; Calls into C, callbacks, structs and shared memory.
;; stress: 300

(use-modules (check) (system foreign) (system foreign-library) (rnrs bytevectors) (ice-9 threads))

(define (c-function name result . parameters)
  (foreign-library-function #f name #:return-type result #:arg-types parameters))

(check ((c-function "abs" int int) -7) 7)
(check ((c-function "ldexp" double double int) 1.5 3) 12.0)
(check ((c-function "strlen" size_t '*) (string->pointer "naïve")) 6)
(check (parse-c-struct ((c-function "ldiv" (list long long) long long) -7 2) (list long long))
       '(-3 -1))
(check (call-with-values
           (lambda () ((foreign-library-function #f "close" #:return-type int #:arg-types (list int)
                                                 #:return-errno? #t)
                       -1))
         list)
       (list -1 EBADF))
(check-error out-of-range ((c-function "abs" int int) (expt 2 31)))
(check-error wrong-type-arg ((c-function "abs" int int) 1.5))
(check-error wrong-number-of-args ((c-function "abs" int int)))
(check-error wrong-type-arg (c-function "abs" int void))
(check-error misc-error (c-function "no_such_function" void))
(check-error misc-error (load-foreign-library "no-such-library"))
(check-error null-pointer-error (dereference-pointer %null-pointer))

(define layout (list int8 (list double uint16) '*))
(define fields (list -1 (list 2.5 65535) (make-pointer 64)))
(check (list (sizeof layout) (alignof layout)) '(32 8))
(check (parse-c-struct (make-c-struct layout fields) layout) fields)

;; A bytevector stays where C was told that it is, whether it was young or old.
(define old (make-bytevector 3 1))
(define holder (vector old))
(gc)
(for-each (lambda (bytes)
            (let ((pointer (bytevector->pointer bytes)))
              (gc)
              ((c-function "memset" '* '* int size_t) pointer 9 2)
              (check bytes #vu8(9 9 1))
              (bytevector-u8-set! (pointer->bytevector pointer 2 1) 1 4)
              (check bytes #vu8(9 9 4))))
          (list old (make-bytevector 3 1)))
(check (eq? (vector-ref holder 0) old) #t)
(check (bytevector? (pointer->bytevector (bytevector->pointer old) 1)) #t)
(check (pointer->bytevector (bytevector->pointer old) 3) old)
(check-error out-of-range (bytevector-u8-ref (pointer->bytevector (bytevector->pointer old) 1) 1))

(define (c-sort items compare)
  (define (byte pointer) (bytevector-u8-ref (pointer->bytevector pointer 1) 0))
  (let ((bytes (u8-list->bytevector items)))
    ((c-function "qsort" void '* size_t size_t '*)
     (bytevector->pointer bytes) (length items) 1
     (procedure->pointer int (lambda (a b) (compare (byte a) (byte b))) '(* *)))
    (bytevector->u8-list bytes)))
(check (c-sort '(3 1 2) (lambda (a b) (gc) (- a b))) '(1 2 3))
(check-error stop (c-sort '(3 1 2) (lambda (a b) (throw 'stop))))
(check-error wrong-type-arg (c-sort '(3 1 2) (lambda (a b) 'neither)))
(check (call/cc (lambda (k) (c-sort '(3 1 2) (lambda (a b) (k (list 'left)))))) '(left))
(check (n-par-map 3 (lambda (n) (c-sort (reverse (iota n)) -)) '(20 30 40)) (map iota '(20 30 40)))

(let ((object (list 'kept)))
  (check (eq? (pointer->scm (scm->pointer object)) object) #t))
