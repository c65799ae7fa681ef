;;; The four operations and comparisons, within and across the kinds of number.

(use-modules (check))

;; Crossing the ends of the fixnums, in both directions.
(check (+ 2305843009213693951 1) 2305843009213693952)
(check (- -2305843009213693952 1) -2305843009213693953)
(check (- -2305843009213693952) 2305843009213693952)
(check (abs -2305843009213693952) 2305843009213693952)
(check (eq? (- (expt 2 200) (- (expt 2 200) 9)) 9) #t)
(check (* 18446744073709551615 -18446744073709551615) -340282366920938463426481119284349108225)

;; Fractions stay in lowest terms.
(check (/ 21 -14) -3/2)
(check (+ 5/12 1/12) 1/2)
(check (- 5/12 5/12) 0)
(check (* 4/9 -15/8) -5/6)
(check (* 0 2/7) 0)
(check (/ 2/7 -4/21) -3/2)
(check (/ (expt 6 50) (expt 6 52)) 1/36)

;; Inexactness spreads.
(check (+ 1/4 0.5) 0.75)
(check (* 3 1e300) 3e300)
(check (- 0.0) -0.0)
(check (/ -3 0.0) -inf.0)
(check (* 1.0+2.0i 3.0-1.0i) 5.0+5.0i)
(check (/ 5.0+5.0i 1.0+2.0i) 3.0-1.0i)
(check (/ 1e300+1e300i 1e300+1e300i) 1.0+0.0i)
(check (* 2 +inf.0+1.0i) +inf.0+2.0i)
(check (- 1 2.0+3.0i) -1.0-3.0i)

;; Any number of operands. Floats are added strictly from the left.
(check (list (+) (*) (+ 8) (- 8) (/ 8) (1+ 8) (1- 8)) '(0 1 8 -8 1/8 9 7))
(check (* 1 2 3 4 5 6 7 8 9 10 11 12) 479001600)
(check (- 100 1 2 3 4 5 6 7 8 9 0.5 10) 44.5)
(check (/ 1 2 2 2 2 2 2 2 2 2 2) 1/1024)
(check (+ 1e16 1 1 1 1 1 1 1 1 1 1) 1e16)

;; Comparisons do not round.
(check (< 9007199254740992.0 9007199254740993 9007199254740994.0) #t)
(check (list (= 1/10 0.1) (= 5/8 0.625)) '(#f #t))
(check (< -inf.0 (- (expt 3 999)) 0.0 (expt 3 -999) (expt 3 999) +inf.0) #t)
(check (list (= +nan.0 +nan.0) (<= 1 +nan.0) (>= 1/2 +nan.0)) '(#f #f #f))
(check (= 2 2.0 2.0-0.0i) #t)
(check (list (max 1/3 1/4) (max 7 2.0) (min 0.0 -0.0) (min 1 +nan.0 0)) '(1/3 7.0 -0.0 +nan.0))

(check (list (integer? 1e300) (integer? 0.5) (integer? +inf.0) (integer? 'one)) '(#t #f #f #f))
(check (list (rational? 0.5) (rational? +nan.0) (real? 1.0+0.0i)) '(#t #f #f))
(check (list (odd? -7.0) (even? 1e300) (odd? (expt 3 99))) '(#t #t #t))
(check (list (zero? -0.0) (positive? -1/2) (negative? -1/2)) '(#t #f #t))

(check-error numerical-overflow (/ 3 0))
(check-error numerical-overflow (/ 3.0 0))
(check-error wrong-type-arg (+ 1 'two))
(check-error wrong-type-arg (- 'one))
(check-error wrong-type-arg (< 1 2.0+1.0i))
(check-error wrong-type-arg (even? 0.5))
