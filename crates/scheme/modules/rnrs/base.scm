;;; The base library of R6RS.

(define-module (rnrs base)
  #:version (6)
  #:use-module ((tercet private)
                #:select (%&assertion-failure %&external-error %&irritants %&message %&origin))
  #:export (assertion-violation integer-valued? rational-valued? real-valued?)
  #:replace ((r6rs-assert . assert) (r6rs-boolean=? . boolean=?) (r6rs-error . error)
             (r6rs-string-for-each . string-for-each) (r6rs-symbol=? . symbol=?))
  #:re-export ((euclidean-quotient . div) (euclidean-remainder . mod) (euclidean/ . div-and-mod)
               (centered-quotient . div0) (centered-remainder . mod0) (centered/ . div0-and-mod0)
               * + - ... / < <= = => > >= _ abs acos and angle append apply asin atan begin boolean?
               caaaar caaadr caaar caadar caaddr caadr caar cadaar cadadr cadar caddar cadddr caddr
               cadr call-with-current-continuation call-with-values call/cc car case cdaaar cdaadr
               cdaar cdadar cdaddr cdadr cdar cddaar cddadr cddar cdddar cddddr cdddr cddr cdr
               ceiling char->integer char<=? char<? char=? char>=? char>? char? complex? cond cons
               cos define define-syntax denominator dynamic-wind else eq? equal? eqv? even? exact
               exact-integer-sqrt exact? exp expt finite? floor for-each gcd identifier-syntax if
               imag-part inexact inexact? infinite? integer->char integer? lambda lcm length let
               let* let*-values let-syntax let-values letrec letrec* letrec-syntax list list->string
               list->vector list-ref list-tail list? log magnitude make-polar make-rectangular
               make-string make-vector map max min nan? negative? not null? number->string number?
               numerator odd? or pair? positive? procedure? quasiquote quote rational? rationalize
               real-part real? reverse round set! sin sqrt string string->list string->number
               string->symbol string-append string-copy string-length string-ref string<=? string<?
               string=? string>=? string>? string? substring symbol->string symbol? syntax-rules tan
               truncate unquote unquote-splicing values vector vector->list vector-fill!
               vector-for-each vector-length vector-map vector-ref vector-set! vector? zero?))

(define (raise-described type who message irritants)
  (define (part type value) (list (make-struct/simple type value)))
  (raise (apply make-exception (make-struct/simple type)
                (append (if who (part %&origin who) '())
                        (part %&message message)
                        (part %&irritants irritants)))))

(define (r6rs-error who message . irritants)
  "Raises an error from WHO, which may be #f, for something that went wrong outside the program."
  (raise-described %&external-error who message irritants))

(define (assertion-violation who message . irritants)
  "Raises an error from WHO, which may be #f, for an invalid call."
  (raise-described %&assertion-failure who message irritants))

;; Gives the value of TEST, or raises an assertion violation if that is false.
(define-syntax-rule (r6rs-assert test)
  (or test (assertion-violation #f (format #f "assertion failed: ~S" 'test))))

(define (all-same? kind? objects)
  (every (lambda (object) (and (kind? object) (eq? object (car objects)))) objects))

(define (r6rs-boolean=? . objects)
  "Returns whether OBJECTS are all the same boolean."
  (all-same? boolean? objects))

(define (r6rs-symbol=? . objects)
  "Returns whether OBJECTS are all the same symbol."
  (all-same? symbol? objects))

(define (r6rs-string-for-each procedure first . others)
  "Calls PROCEDURE on the characters at each index of strings that all have one length."
  (unless (every (lambda (other) (= (string-length other) (string-length first))) others)
    (apply assertion-violation 'string-for-each "The strings differ in length" first others))
  (apply for-each procedure (string->list first) (map string->list others)))

(define (real-valued? object)
  "Returns whether OBJECT is a number whose imaginary part is zero."
  (and (number? object) (zero? (imag-part object))))

(define (rational-valued? object)
  "Returns whether OBJECT is a number that equals a rational number."
  (and (real-valued? object) (rational? (real-part object))))

(define (integer-valued? object)
  "Returns whether OBJECT is a number that equals an integer."
  (and (real-valued? object) (integer? (real-part object))))
