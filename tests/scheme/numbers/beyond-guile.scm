;;; Where Tercet differs from Guile: exact complex numbers, R7RS, and limits on size.

(use-modules (check))

(check (list (exact? 2-3i) (* 2-3i 2+3i) (/ 2-3i +i) (+ 1/2+i 1/2)) '(#t 13 -3-2i 1+i))
(check (list (- 2+i 2+i) (* 2+i 0.5) (exact->inexact 1/2+i)) '(0 1.0+0.5i 0.5+1.0i))
(check (inexact->exact 0.5-2.0i) 1/2-2i)
(check (list (sqrt -9/4) (sqrt -5-12i) (magnitude -5+12i)) '(+3/2i 2-3i 13))
(check (list (expt 1+i 8) (expt 1+i -2) (expt -i (+ (expt 10 30) 1))) '(16 -1/2i -i))
(check (list (number->string -i) (number->string 1/2+3i) (number->string +i 36))
       '("-i" "1/2+3i" "+1i"))

(check (list (nan? 1+nan.0i) (infinite? 1-inf.0i) (finite? 1+i)) '(#t #t #t))
(check (< 1/10 0.1) #t)
(check (logtest (expt 2 99) -1) #t)
(check (log 81 9) 2.0)
(check (expt 0 2+i) 0)
(check (sqrt -4.0-0.0i) 0.0+2.0i)
(check (positive? (imag-part (asin -2))) #t)
(check (modulo 1e30 7) (exact->inexact (modulo (inexact->exact 1e30) 7)))
(check (list (string->number "1e999") (string->number "-1e-99999999999999999999")) '(+inf.0 -0.0))
(check (number->string 2.5e200) "2.5e+200")

(check-error numerical-overflow (expt 7 (expt 10 10)))
(check-error numerical-overflow (expt 1+i (expt 10 12)))
(check-error numerical-overflow (ash 1 (expt 10 12)))
(check-error numerical-overflow (bit-extract -1 0 (expt 10 12)))
(check-error out-of-range (string->number "#e1e9999999999"))
(check (string->number "#e1e9999999999x") #f)
