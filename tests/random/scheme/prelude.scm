;;; What every random program starts with: ways to bound values, and to sum up what happened.

(use-modules (srfi srfi-9) (srfi srfi-11) (rnrs bytevectors))

(define-record-type point
  (make-point count weight amount)
  point?
  (count point-count set-point-count!)
  (weight point-weight set-point-weight!)
  (amount point-amount set-point-amount!))

;; The index of the hot loop, for code that changes its ways late.
(define tick 0)
(define setting (make-parameter 7))
(define level (make-fluid 1))

(define (bound-float x)
  (if (< -1e12 x 1e12) x 0.5))

(define (bound-number x)
  (cond ((exact-integer? x) (remainder x 1180591620717411303449))
        ((inexact? x) (bound-float x))
        ((< (+ (abs (numerator x)) (denominator x)) 1000000) x)
        (else 2/3)))

(define (bound-list items)
  (if (> (length items) 6) (list-head items 4) items))

(define (bound-string text)
  (if (> (string-length text) 12) (substring text 2 9) text))

(define (mix sum n)
  (modulo (+ (* sum 31) n) 1000000007))

(define (digest-list sum items)
  (if (null? items) sum (digest-list (mix sum (digest (car items))) (cdr items))))

;; Floats count by their exact values, so that notation does not matter.
(define (digest value)
  (cond ((exact-integer? value) (mix 0 value))
        ((number? value)
         (let ((ratio (inexact->exact (if (exact? value) value (bound-float value)))))
           (mix (mix (if (exact? value) 1 2) (numerator ratio)) (denominator ratio))))
        ((boolean? value) (if value 3 4))
        ((null? value) 5)
        ((char? value) (char->integer value))
        ((pair? value) (mix (digest (car value)) (digest (cdr value))))
        ((string? value) (digest-list 6 (string->list value)))
        ((symbol? value) (digest (symbol->string value)))
        ((vector? value) (digest-list 7 (vector->list value)))
        ((bytevector? value) (digest-list 8 (bytevector->u8-list value)))
        ((point? value)
         (digest-list 9 (list (point-count value) (point-weight value) (point-amount value))))
        (else 10)))

(define checksum 0)
(define error-counts '())

(define (note! value)
  (set! checksum (mix checksum (digest value))))

(define (caught! key)
  (note! key)
  (let ((entry (assq key error-counts)))
    (if entry
        (set-cdr! entry (+ (cdr entry) 1))
        (set! error-counts (cons (cons key 1) error-counts)))))

(define (report label . results)
  (write (list label tick checksum (map digest results) error-counts))
  (newline)
  (set! error-counts '()))
