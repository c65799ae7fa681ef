;; stress: 2000
;;;; Rounding, bits, floats of both precisions and the irrational functions.

(load (merge-pathnames "show.lsp" *load-truename*))

(dolist (rounding '(floor ceiling truncate round))
  (show-outcome `(,rounding 2.5))
  (show-outcome `(mapcar (lambda (pair) (multiple-value-list (apply #',rounding pair)))
                         '((7 2) (-7 2) (7 -2) (-5 -2) (7/2 1/3) (-5.5d0 2)
                           (100000000000000000001 7)))))

(show (mod -7 2) (rem -7 2) (mod 5.5 2) (mod 1 0) (floor 1.0 0) (ffloor 7 2) (ftruncate -0.5)
      (gcd) (gcd 12 -18 4) (lcm 4 6) (isqrt 99) (max 1 2.0 3/2) (min 1 'a) (evenp 1.0)
      (apply #'+ '(1 2 3)) (funcall #'- 1) (apply #'/ '(1 2 3)) (apply #'< '(1 2 2)) (/= 1 2 1)
      (abs -1/2) (abs -1.5) (signum -3) (signum 2.5) (numerator 6/4) (denominator 0.5))

(show (loop for operation below 16 collect (boole operation 12 10))
      (logandc1 12 10) (logeqv 1 2 3) (logcount -8) (integer-length 256) (logbitp 100 -1)
      (ldb (byte 4 4) #xabc) (dpb 1 (byte 4 4) #xabc) (mask-field (byte 4 68) -1))

(show (float 1/3) (float 1/3 1d0) (float 0.1 1d0) (float 1d0) (float (expt 10 50))
      (rational 0.1) (rationalize 0.1) (rationalize -0.3d0) (rationalize 0.25)
      (decode-float -10.0) (integer-decode-float 1.5d0) (scale-float 1.5 4) (float-sign -0.0 2d0)
      (values most-positive-single-float double-float-epsilon)
      (float-precision least-positive-double-float))

(show (sqrt 16) (sqrt 2d0) (sqrt -4) (expt 2 100) (expt 2/3 -2) (expt 1.1 10) (expt 4 1/2)
      (expt 2.0 0) (expt 0 -1) (exp 1) (exp 100) (log 8 2) (log 10d0) (log 0) (sin 0) (cos pi)
      (atan 1 -1) (complex 1 0) (complex 1 2.0) (realpart #c(1.5 2)) (conjugate #c(1 2))
      (abs #c(3 4)) (phase -1) (expt #c(0 1) 2))

(show (let ((copy (make-random-state))) (= (random (expt 10 30)) (random (expt 10 30) copy)))
      (loop repeat 100 always (typep (random 2.0) '(single-float 0.0 (2.0)))) (random 0))
