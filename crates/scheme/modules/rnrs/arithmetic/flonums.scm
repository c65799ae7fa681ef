;;; R6RS: arithmetic on floats. Each procedure is the generic one, with checks around it.

(define-module (rnrs arithmetic flonums)
  #:version (6)
  #:use-module ((tercet private) #:select (%define-restricted %as-it-is %wrong-type %flonum?))
  #:use-module (ice-9 exceptions)
  #:re-export ((%flonum? . flonum?))
  #:export (real->flonum fixnum->flonum &no-infinities make-no-infinities-violation
            no-infinities-violation? &no-nans make-no-nans-violation no-nans-violation?))

;; The condition of an implementation that has no infinities.
(define-exception-type &no-infinities &implementation-restriction
  make-no-infinities-violation no-infinities-violation?)

;; The condition of an implementation that has no NaNs.
(define-exception-type &no-nans &implementation-restriction
  make-no-nans-violation no-nans-violation?)

(define (real->flonum x)
  "Returns the float nearest to the real number X."
  (if (real? x) (exact->inexact x) (%wrong-type "real->flonum" "real number" x)))

(define (fixnum->flonum n)
  "Returns the float nearest to the fixnum N."
  (if (exact-integer? n) (exact->inexact n) (%wrong-type "fixnum->flonum" "fixnum" n)))

(define (checked who object)
  (if (%flonum? object) object (%wrong-type (symbol->string who) "flonum" object)))

;; A result that would be complex is a NaN, and the sum or product of nothing is inexact.
(define (as-float who result)
  (cond ((%flonum? result) result)
        ((real? result) (exact->inexact result))
        (else +nan.0)))

;; Adding zero turns a negative zero, whose logarithm is complex, into a positive one.
(define real-log
  (case-lambda
    ((x) (log (+ x 0.0)))
    ((x base) (/ (as-float 'fllog (real-log x)) (as-float 'fllog (real-log base))))))

(define (real-expt base power)
  (if (and (zero? base) (negative? power))
      (/ (expt base (- power)))
      (expt base power)))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked %as-it-is ((a))
  (flinteger? integer?) (flzero? zero?) (flpositive? positive?) (flnegative? negative?)
  (flodd? odd?) (fleven? even?) (flfinite? finite?) (flinfinite? inf?) (flnan? nan?)
  (flabs abs) (flfloor floor) (flceiling ceiling) (fltruncate truncate) (flround round)
  (flexp exp) (flsin sin) (flcos cos) (fltan tan)
  (flnumerator (lambda (x) (if (or (zero? x) (not (finite? x))) x (numerator x))))
  (fldenominator (lambda (x) (cond ((nan? x) x) ((inf? x) 1.0) (else (denominator x))))))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked %as-it-is ((a b) . more)
  (fl=? =) (fl<? <) (fl>? >) (fl<=? <=) (fl>=? >=) (flmax max) (flmin min) (fl- -) (fl/ /))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked as-float ((a b) . more)
  (fl+ +) (fl* *))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked %as-it-is ((a b))
  (fldiv euclidean-quotient) (flmod euclidean-remainder) (fldiv-and-mod euclidean/)
  (fldiv0 centered-quotient) (flmod0 centered-remainder) (fldiv0-and-mod0 centered/))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked as-float ((a))
  (flsqrt sqrt) (flasin asin) (flacos acos))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked as-float ((a) (a b))
  (fllog real-log) (flatan atan))

;; As the procedure without the fl, for flonums only.
(%define-restricted checked as-float ((a b))
  (flexpt real-expt))
