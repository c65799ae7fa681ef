;;; R6RS: integers as bits. A field runs from the bit at START up to the one before END.

(define-module (rnrs arithmetic bitwise)
  #:version (6)
  #:use-module ((srfi srfi-60) #:hide (bit-count))
  #:re-export (bitwise-not bitwise-and bitwise-ior bitwise-xor bitwise-if
               (integer-length . bitwise-length) (first-set-bit . bitwise-first-bit-set)
               (bit-field . bitwise-bit-field) (reverse-bit-field . bitwise-reverse-bit-field)
               (ash . bitwise-arithmetic-shift) (ash . bitwise-arithmetic-shift-left))
  #:export (bitwise-bit-count bitwise-bit-set? bitwise-copy-bit bitwise-copy-bit-field
            bitwise-arithmetic-shift-right bitwise-rotate-bit-field))

(define (bitwise-bit-count n)
  "Returns how many bits of N are set, or for a negative N the complement of how many are clear."
  (if (negative? n) (lognot (logcount n)) (logcount n)))

(define (bitwise-bit-set? n index)
  "Returns whether the bit of N at INDEX is set."
  (logbit? index n))

(define (bitwise-copy-bit n index bit)
  "Returns N with BIT, which is 0 or 1, at INDEX."
  (copy-bit index n (odd? bit)))

(define (bitwise-copy-bit-field n start end new)
  "Returns N with the low bits of NEW in a field."
  (copy-bit-field n new start end))

(define (bitwise-arithmetic-shift-right n count)
  "Returns N over two to the COUNT, rounded down."
  (ash n (- count)))

(define (bitwise-rotate-bit-field n start end count)
  "Returns N with a field rotated upward by COUNT bits."
  (rotate-bit-field n count start end))
