;;; Integers as strings of bits.

(use-modules (check))

(check (list (logand) (logior) (logxor)) '(-1 0 0))
(check (list (logand 14 7 -3) (logior 1 4 16) (logxor 7 2 -1)) '(4 21 -6))
(check (logand (- (expt 2 130)) (- (expt 2 132) 1)) (* 3 (expt 2 130)))
(check (lognot (expt 2 64)) -18446744073709551617)
(check (list (logtest 9 6) (logtest 9 -8)) '(#f #t))
(check (list (logbit? 2 4) (logbit? 900 4) (logbit? 900 -4)) '(#t #f #t))
(check (list (logcount 0) (logcount 11) (logcount -12) (logcount (- (expt 2 80)))) '(0 3 3 80))
(check (list (integer-length -1) (integer-length 64) (integer-length -64)) '(0 7 6))

(check (ash 3 62) 13835058055282163712)
(check (ash -18446744073709551615 63) (* -18446744073709551615 (expt 2 63)))
(check (ash (- -1 (expt 2 200)) -200) -2)
(check (list (ash 0 (expt 9 40)) (ash (- (expt 9 40)) (- (expt 9 40)))) '(0 -1))
(check (list (round-ash 10 -2) (round-ash 14 -2) (round-ash -11 -2)) '(2 4 -3))
(check (list (round-ash 3 2) (round-ash -7 -500)) '(12 0))

(check (bit-extract #xabcd 4 12) #xbc)
(check (bit-extract -2 0 66) (- (expt 2 66) 2))

(check-error wrong-type-arg (logand 1 2.0))
(check-error out-of-range (logbit? -1 1))
(check-error out-of-range (bit-extract 1 5 4))
