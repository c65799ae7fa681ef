;;; Bignums and fractions: modular powers, binomials, square roots and a harmonic sum.

(import (scheme base) (scheme write))

(define (show label value)
  (display label)
  (display ": ")
  (write value)
  (newline))

(define (power-modulo base exponent modulus)
  (cond ((= exponent 0) 1)
        ((odd? exponent) (modulo (* base (power-modulo base (- exponent 1) modulus)) modulus))
        (else (power-modulo (modulo (* base base) modulus) (quotient exponent 2) modulus))))

(define (gap-to-probable-prime start)
  (do ((candidate (+ start 1) (+ candidate 2)))
      ((= (power-modulo 2 (- candidate 1) candidate) 1) (- candidate start))))

(define (binomial n k)
  (do ((i 1 (+ i 1)) (result 1 (quotient (* result (+ (- n k) i)) i)))
      ((> i k) result)))

(define (newton-root n)
  (let loop ((guess n))
    (let ((better (quotient (+ guess (quotient n guess)) 2)))
      (if (< better guess) (loop better) guess))))

(define (harmonic n)
  (do ((i 1 (+ i 1)) (sum 0 (+ sum (/ 1 i))))
      ((> i n) sum)))

(define (digit-sum n)
  (apply + (map (lambda (digit) (- (char->integer digit) (char->integer #\0)))
                (string->list (number->string n)))))

(show "gaps" (map (lambda (digits) (gap-to-probable-prime (expt 10 digits))) '(30 60 90 120 150)))
(show "binomial" (digit-sum (binomial 24000 12000)))
(show "root" (digit-sum (newton-root (* 2 (expt 10 1600)))))
(show "harmonic" (digit-sum (numerator (harmonic 2500))))
