;;; Conversions between exact and inexact numbers.

(use-modules (check))

;; A tie goes to the even float, and a bit far below breaks it.
(check (exact->inexact (+ (expt 2 200) (expt 2 147))) (expt 2.0 200))
(check (exact->inexact (+ (expt 2 200) (expt 2 147) 1)) (+ (expt 2.0 200) (expt 2.0 148)))
(check (exact->inexact (expt 2 -1075)) 0.0)
(check (exact->inexact (* 3 (expt 2 -1076))) 5e-324)
(check (exact->inexact (- (expt 2 1024) (expt 2 970) 1)) 1.7976931348623157e308)
(check (exact->inexact (- (expt 2 970) (expt 2 1024))) -inf.0)

(check (inexact->exact -0.375) -3/8)
(check (inexact->exact 1e19) 10000000000000000000)
(check (inexact->exact 5e-324) (expt 2 -1074))
(check (inexact->exact 2.0+0.0i) 2)
(check-error out-of-range (inexact->exact +nan.0))

(check (list (numerator -6/8) (denominator -6/8) (denominator 0)) '(-3 4 1))
(check (list (numerator -0.75) (denominator -0.75) (numerator 12.0)) '(-3.0 4.0 12.0))
(check-error out-of-range (denominator +nan.0))

(check (rationalize 314159/100000 1/500) 22/7)
(check (rationalize -11/20 1/20) -1/2)
(check (list (rationalize 1/5 1/2) (rationalize 5/7 0) (rationalize 9/2 2)) '(0 5/7 3))
(check (rationalize 0.26 1/50) 0.25)
(check (list (rationalize (inf) 1) (rationalize 1 (inf)) (rationalize (nan) 1))
       '(+inf.0 0.0 +nan.0))
