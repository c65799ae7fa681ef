;;; Whole quotients, remainders, rounding, and common divisors and multiples.

(use-modules (check))

(check (call-with-values (lambda () (floor/ -14 4)) list) '(-4 2))
(check (call-with-values (lambda () (ceiling/ 14 4)) list) '(4 -2))
(check (call-with-values (lambda () (truncate/ -14 4)) list) '(-3 -2))
(check (call-with-values (lambda () (round/ 14 4)) list) '(4 -2))
(check (call-with-values (lambda () (round/ 10 4)) list) '(2 2))
(check (call-with-values (lambda () (euclidean/ -14 -4)) list) '(4 2))
(check (call-with-values (lambda () (centered/ 10 -4)) list) '(-3 -2))
(check (call-with-values (lambda () (centered/ -10 4)) list) '(-2 -2))

;; The families take any real numbers.
(check (list (floor-quotient 9/4 2/3) (floor-remainder 9/4 2/3)) '(3 1/4))
(check (list (ceiling-quotient 7.5 2) (ceiling-remainder 7.5 2)) '(4.0 -0.5))
(check (list (floor-quotient 1.0 0.1) (floor-remainder 1.0 0.1)) '(10.0 0.0))
(check (list (round-quotient -5.0 2) (round-remainder -5.0 2)) '(-2.0 -1.0))

(check (quotient -2305843009213693952 -1) 2305843009213693952)
(check (list (modulo (- (expt 10 30)) 7) (remainder (- (expt 10 30)) 7)) '(6 -1))
(check (modulo -1 (expt 10 20)) 99999999999999999999)
(check (list (quotient 17.0 -5) (modulo 17 -5.0)) '(-3.0 -3.0))

(check (list (floor -9/2) (ceiling -9/2) (truncate -9/2) (round -9/2)) '(-5 -4 -4 -4))
(check (list (round 4.5) (round 5.5) (round 0.49999999999999994)) '(4.0 6.0 0.0))

(check (list (gcd) (gcd -9) (gcd 0 0) (gcd 84 -36 30) (gcd 84.0 36)) '(0 9 0 6 12.0))
(check (list (lcm) (lcm -9) (lcm 0 5) (lcm 4 -6 10) (lcm 4 6.0)) '(1 9 0 60 12.0))
(check (gcd (expt 6 90) (expt 10 70)) (expt 2 70))

(check-error numerical-overflow (modulo 5 0))
(check-error numerical-overflow (floor/ 5.0 0.0))
(check-error wrong-type-arg (remainder 5.5 2))
(check-error wrong-type-arg (gcd 4 1/2))
