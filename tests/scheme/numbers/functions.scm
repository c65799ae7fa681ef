;;; Powers, roots, logarithms and trigonometry.

(use-modules (check))

(check (list (expt -3 41) (expt -2/3 -3) (expt 0 0)) '(-36472996377170786403 -27/8 1))
(check (list (expt -1 (expt 3 99)) (expt 0 (expt 3 99)) (expt 0.5 (expt 3 99))) '(-1 0 0.0))
(check (list (expt 2.0 -3) (expt -2 3.0) (expt 9 0.5) (expt 0 2.5)) '(0.125 -8.0 3.0 0.0))
(check (expt 1.0+1.0i 3) -2.0+2.0i)
(check (list (modulo-expt 3 200 1000) (modulo-expt 3 -1 10) (modulo-expt -2 3 -5)) '(1 7 -3))
(check (modulo-expt 5 (- (expt 2 521) 2) (- (expt 2 521) 1)) 1)
(check-error numerical-overflow (modulo-expt 4 -1 10))
(check-error numerical-overflow (expt 7 (expt 10 30)))

(check (list (sqrt 49/9) (sqrt 6.25) (sqrt (expt 7 90))) (list 7/3 2.5 (expt 7 45)))
(check (sqrt (+ (expt 2 2000) 1)) (expt 2.0 1000))
(check (list (sqrt -9.0) (sqrt -5.0-12.0i)) '(0.0+3.0i 2.0-3.0i))
(check (call-with-values (lambda () (exact-integer-sqrt 99)) list) '(9 18))
(check (call-with-values (lambda () (exact-integer-sqrt (+ (expt 10 60) 7))) list)
       (list (expt 10 30) 7))
(check-error wrong-type-arg (exact-integer-sqrt -4))

(check (list (sin 0) (cos 0) (atan 0) (acos 1) (cosh 0) (acosh 1)) '(0 1 0 0 1 0))
(check (list (log 0.0) (log10 1e5) (atan 0 -1)) '(-inf.0 5.0 3.141592653589793))
(check (log -1) 0.0+3.141592653589793i)
(check (< 2302.585 (log (expt 10 1000)) 2302.586) #t)
(check (< 691.468 (acosh 1e300) 691.469) #t)
(check-error numerical-overflow (log 0))

;; Each function undoes its inverse, off the real axis and on the branch cuts.
(check (< (magnitude (- (exp (log 0.5-2.0i)) 0.5-2.0i)) 1e-12) #t)
(check (< (magnitude (- (sin (asin 0.5-2.0i)) 0.5-2.0i)) 1e-12) #t)
(check (< (magnitude (- (cos (acos -3)) -3)) 1e-12) #t)
(check (< (magnitude (- (tan (atan 0.5-2.0i)) 0.5-2.0i)) 1e-12) #t)
(check (< (magnitude (- (sinh (asinh 0.5-2.0i)) 0.5-2.0i)) 1e-12) #t)
(check (< (magnitude (- (cosh (acosh -3)) -3)) 1e-12) #t)
(check (< (magnitude (- (tanh (atanh 3)) 3)) 1e-12) #t)

(check (list (make-rectangular 1.5 0) (make-rectangular 1 2.0)) '(1.5 1.0+2.0i))
(check (list (make-polar 3 0) (magnitude -5.0+12.0i)) '(3 13.0))
(check (list (real-part 1.5-2.0i) (imag-part 1.5-2.0i) (imag-part 1.5)) '(1.5 -2.0 0))
(check (list (angle 2) (angle -1/2)) '(0.0 3.141592653589793))
