;;; R6RS: arithmetic on fixnums. Each procedure is the generic one, with checks around it.

(define-module (rnrs arithmetic fixnums)
  #:version (6)
  #:use-module ((tercet private) #:select (%define-restricted %as-it-is %wrong-type))
  #:use-module (rnrs arithmetic bitwise)
  #:autoload (ice-9 exceptions) (make-assertion-failure make-implementation-restriction-error
                                 make-exception-with-origin make-exception-with-message
                                 make-exception-with-irritants)
  #:export (fixnum? fixnum-width least-fixnum greatest-fixnum))

(define (fixnum-width)
  "Returns the number of bits in a fixnum, with its sign."
  (+ (integer-length most-positive-fixnum) 1))

(define (least-fixnum)
  "Returns the least fixnum."
  most-negative-fixnum)

(define (greatest-fixnum)
  "Returns the greatest fixnum."
  most-positive-fixnum)

(define (fixnum? object)
  "Returns whether OBJECT is an exact integer that takes no room in the heap."
  (and (exact-integer? object) (<= most-negative-fixnum object most-positive-fixnum)))

(define (checked who object)
  (if (fixnum? object) object (%wrong-type (symbol->string who) "fixnum" object)))

;; R6RS calls this a restriction of the implementation, and Guile in places a failed assertion.
(define (overflow who result)
  (raise-exception (make-exception (make-implementation-restriction-error)
                                   (make-assertion-failure)
                                   (make-exception-with-origin who)
                                   (make-exception-with-message "The result is not a fixnum")
                                   (make-exception-with-irritants (list result)))))

(define (fitting who result)
  (if (fixnum? result) result (overflow who result)))

;; The fixnum that is congruent to N, and what is carried out of it.
(define (with-carry n)
  (receive (carry low) (centered/ n (ash 1 (fixnum-width)))
    (values low carry)))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked %as-it-is ((a))
  (fxzero? zero?) (fxpositive? positive?) (fxnegative? negative?) (fxodd? odd?) (fxeven? even?)
  (fxnot lognot) (fxbit-count bitwise-bit-count) (fxlength integer-length)
  (fxfirst-bit-set bitwise-first-bit-set))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked %as-it-is ((a b) . more)
  (fx=? =) (fx<? <) (fx>? >) (fx<=? <=) (fx>=? >=) (fxmax max) (fxmin min)
  (fxand logand) (fxior logior) (fxxor logxor))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked fitting ((a) (a b))
  (fx- -))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked fitting ((a b))
  (fx+ +) (fx* *) (fxdiv euclidean-quotient) (fxmod euclidean-remainder)
  (fxdiv0 centered-quotient) (fxmod0 centered-remainder) (fxarithmetic-shift ash)
  (fxarithmetic-shift-left ash) (fxarithmetic-shift-right (lambda (n count) (ash n (- count)))))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked %as-it-is ((a b))
  (fxdiv-and-mod (lambda (a b) (values (fxdiv a b) (fxmod a b))))
  (fxdiv0-and-mod0 (lambda (a b) (values (fxdiv0 a b) (fxmod0 a b))))
  (fxbit-set? bitwise-bit-set?))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked %as-it-is ((a b c))
  (fx+/carry (lambda (a b c) (with-carry (+ a b c))))
  (fx-/carry (lambda (a b c) (with-carry (- a b c))))
  (fx*/carry (lambda (a b c) (with-carry (+ (* a b) c)))))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked fitting ((a b c))
  (fxif bitwise-if) (fxcopy-bit bitwise-copy-bit) (fxbit-field bitwise-bit-field)
  (fxreverse-bit-field bitwise-reverse-bit-field))

;; As the procedure without the fx, for fixnums only.
(%define-restricted checked fitting ((a b c d))
  (fxcopy-bit-field bitwise-copy-bit-field) (fxrotate-bit-field bitwise-rotate-bit-field))
