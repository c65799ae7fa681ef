# stress: 300
# Mathematics, generators and 64-bit integers.

(pp (map |($ -2.5) [math/abs math/floor math/ceil math/trunc math/round]))
(pp [(math/sqrt 16) (math/pow 2 10) (math/hypot 3 4) (math/log2 8) (math/gamma 5)])
(pp [(math/gcd 12 18) (math/lcm 4 6) (math/frexp 8) (math/ldexp 0.5 4) (math/atan2 1 0)])
(pp [math/pi math/e math/inf math/-inf math/int-max math/int32-min (> (math/next 1 2) 1)])
(pp (protect (math/floor "a")))

(pp (math/random))
(math/seedrandom "a seed of more than sixteen bytes")
(pp (math/random))
(def rng (math/rng 42))
(pp [(:int rng) (:int rng 10) (:int rng 0) (:uniform rng) (:buffer rng 5 @"a")])

(def [s u] [int/s64 int/u64])
(each op [+ - * / div mod % band bor bxor]
  (print (op (s -7) 2) " " (op -7 (s 2)) " " (op (u 7) "2" (s 3))))
(pp [(blshift (s 1) 63) (brshift (s -8) 1) (brshift (u "0xFFFFFFFFFFFFFFFF") 60) (bnot (u 0))])
(pp [(:+ (s 1) 2 3) (:r- (s 1) 3) (mod (s 5) 0) (- (u 0) 1)])
(pp [(compare (s -1) (u 1)) (compare (s 1) 1.5) (compare (u 2) 2) (compare (s 0) math/-inf)])
(pp [(int/to-number (s -5)) (int/to-bytes (s 258) :be) (int/to-bytes (u 1) :le @"a")])
(each f [|(/ (s 1) 0) |(/ (s "-9223372036854775808") -1) |(u -1) |(s 0.5) |(s "x")
         |(int/to-number (u "9007199254740993")) |(blshift 1 (s 1))]
  (pp (protect (f))))
