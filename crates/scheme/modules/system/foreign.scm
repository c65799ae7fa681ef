;;; C's types, pointers, structs and functions.

(define-module (system foreign)
  #:use-module (tercet private)
  #:autoload (ice-9 iconv) (bytevector->string string->bytevector)
  #:export (%null-pointer define-wrapped-pointer-type null-pointer? pointer->bytevector
            pointer->procedure pointer->scm pointer->string scm->pointer string->pointer)
  #:re-export ((%alignof . alignof) (%bytevector->pointer . bytevector->pointer)
               (%dereference-pointer . dereference-pointer) (%make-c-struct . make-c-struct)
               (%make-pointer . make-pointer) (%parse-c-struct . parse-c-struct)
               (%pointer-address . pointer-address) (%pointer? . pointer?)
               (%procedure->pointer . procedure->pointer)
               (%set-pointer-finalizer! . set-pointer-finalizer!) (%sizeof . sizeof)))

(define-syntax-rule (define-type code name ...)
  (begin (define-public name code) ...))

(define-syntax-rule (define-types (code name ...) ...)
  (begin (define-type code name ...) ...))

;; The type of C's that the name tells, for foreign procedures and structs.
(define-types
  (0 void) (1 float) (2 double) (3 uint8) (4 int8) (5 uint16 unsigned-short) (6 int16 short)
  (7 uint32 unsigned-int) (8 int32 int) (9 uint64 unsigned-long size_t uintptr_t)
  (10 int64 long ssize_t ptrdiff_t intptr_t) (11 complex-float) (12 complex-double))

;; The pointer whose address is 0.
(define %null-pointer (%make-pointer 0))

(define (null-pointer? pointer)
  "Returns whether POINTER has the address 0."
  (zero? (%pointer-address pointer)))

(define* (pointer->procedure result pointer parameters #:key return-errno?)
  "Returns a procedure that calls the C function at POINTER, which has the given types."
  (let ((procedure (%pointer->procedure result pointer parameters return-errno?)))
    (set-procedure-minimum-arity! procedure (length parameters) 0 #f)
    procedure))

(define* (pointer->bytevector pointer count #:optional (offset 0) type)
  "Returns a bytevector of the COUNT elements of TYPE from OFFSET bytes past POINTER. It is not a
copy."
  (let ((model (if type (make-typed-array type 0 1) #vu8(0))))
    (%pointer->bytevector pointer (* count (bytevector-length model)) offset model)))

(define (conversion-strategy)
  (or (fluid-ref %default-port-conversion-strategy) 'error))

(define* (string->pointer string #:optional encoding)
  "Returns a pointer to a copy of STRING in ENCODING, or else in UTF-8, that ends with a zero."
  (%terminated-copy (if encoding
                        (string->bytevector string encoding (conversion-strategy))
                        (string->utf8 string))))

(define* (pointer->string pointer #:optional (length -1) encoding)
  "Returns the text at POINTER: LENGTH bytes, or if that is -1, those before a zero."
  (if (eqv? length 0)
      ""
      (let ((bytes (pointer->bytevector pointer
                                        (if (eqv? length -1) (%c-string-length pointer) length))))
        (or (and (not encoding) (false-if-exception (utf8->string bytes)))
            (bytevector->string bytes (or encoding "UTF-8") (conversion-strategy))))))

;; Objects move, so C gets a number in place of an address.
(define objects-by-number (make-weak-value-hash-table))
(define numbers-by-object (make-weak-key-hash-table))
(define numbers-issued (%make-atomic-box 0))

(define (issue-number)
  (let* ((last (%atomic-box-ref numbers-issued)) (next (+ last 16)))
    (if (eq? (%atomic-box-compare-and-swap! numbers-issued last next) last) next (issue-number))))

(define (scm->pointer object)
  "Returns a pointer that stands for OBJECT and keeps it alive. C must not follow it."
  (let ((number (cdr (hashq-create-handle! numbers-by-object object (issue-number)))))
    (hashv-set! objects-by-number number object)
    (%make-keeping-pointer number object)))

(define (pointer->scm pointer)
  "Returns the object that scm->pointer gave POINTER for."
  (cdr (or (hashv-get-handle objects-by-number (%pointer-address pointer))
           (error "The pointer stands for no live object:" pointer))))

;; Defines a type that wraps pointers, with the same wrapper for the same address.
(define-syntax-rule (define-wrapped-pointer-type name test wrap unwrap printer)
  (begin
    (define-record-type name (make pointer) test (pointer unwrap))
    (define wrap
      (let ((wrappers (make-weak-value-hash-table)))
        (struct-set! name vtable-index-printer printer)
        (lambda (pointer)
          (cdr (hashv-create-handle! wrappers (%pointer-address pointer) (make pointer))))))))
