;;; SRFI 27 and 60, and R6RS's arithmetic.
;; stress: 2000

(use-modules (check) (ice-9 exceptions) (srfi srfi-27) (srfi srfi-60)
             (rnrs arithmetic fixnums) (rnrs arithmetic flonums))

(check (list (rotate-bit-field #b10011 1 0 4) (reverse-bit-field -2 0 3) (first-set-bit (ash 3 70))
             (copy-bit-field 0 -1 2 4) (integer->list 6) (booleans->integer #t #f #f))
       '(#b10110 -5 70 #b1100 (#t #t #f) 4))

(check (list (fx+ 1 2) (fx- 1) (fx<? 1 2 2) (fxand) (fxmod -7 2) (fxbit-count -1))
       '(3 -1 #f -1 1 -1))
(check (call-with-values (lambda () (fx+/carry (greatest-fixnum) 1 0)) list)
       (list (least-fixnum) 1))
(check (guard (condition (#t (implementation-restriction-error? condition)))
         (fx* (greatest-fixnum) 2))
       #t)
(check-error wrong-type-arg (fx+ 1 1.0))

(check (list (fl+) (fl- 1.0) (fl* 2.0 3.0 0.5) (flsqrt -1.0) (fllog -0.0) (flexpt 0.0 -1.0))
       '(0.0 -1.0 3.0 +nan.0 -inf.0 +inf.0))
(check-error wrong-type-arg (fl+ 1.0 1))

(let* ((source (make-random-source))
       (draw (random-source-make-integers source))
       (saved (begin (random-source-pseudo-randomize! source 3 10)
                     (random-source-state-ref source)))
       (first (draw (expt 10 30))))
  (random-source-state-set! source saved)
  (check (draw (expt 10 30)) first))
