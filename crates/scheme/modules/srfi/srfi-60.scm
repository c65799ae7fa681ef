;;; SRFI 60: integers as bits. A field runs from the bit at START up to the one before END.

(define-module (srfi srfi-60)
  #:re-export (logand logior logxor lognot logtest logcount logbit? ash integer-length
               (logand . bitwise-and) (logior . bitwise-ior) (logxor . bitwise-xor)
               (lognot . bitwise-not) (logtest . any-bits-set?) (logbit? . bit-set?)
               (ash . arithmetic-shift) (bit-extract . bit-field))
  #:replace (bit-count)
  #:export (bitwise-if (bitwise-if . bitwise-merge) first-set-bit
            (first-set-bit . log2-binary-factors) copy-bit copy-bit-field rotate-bit-field
            reverse-bit-field integer->list list->integer booleans->integer))

(define bit-count logcount)

(define (bitwise-if mask ones zeros)
  "Returns the bits of ONES where MASK has ones, and those of ZEROS elsewhere."
  (logxor zeros (logand mask (logxor ones zeros))))

(define (first-set-bit n)
  "Returns the index of the lowest bit of N that is set, or -1."
  (- (integer-length (logand n (- n))) 1))

(define (copy-bit index n set?)
  "Returns N with the bit at INDEX set or clear."
  (if (eq? (logbit? index n) (and set? #t)) n (logxor n (ash 1 index))))

(define (copy-bit-field n new start end)
  "Returns N with the low bits of NEW in a field."
  (logxor n (ash (logxor (bit-extract n start end) (bit-extract new 0 (- end start))) start)))

(define (rotate-bit-field n count start end)
  "Returns N with a field rotated upward by COUNT bits."
  (let* ((field (bit-extract n start end))
         (width (- end start))
         (count (modulo count (max width 1))))
    (copy-bit-field n (logior (ash field count) (ash field (- count width))) start end)))

(define (reverse-bit-field n start end)
  "Returns N with the bits of a field in reverse order."
  (let ((bits (integer->list (bit-extract n start end) (- end start))))
    (copy-bit-field n (list->integer (reverse! bits)) start end)))

(define* (integer->list n #:optional (length (integer-length n)))
  "Returns the low LENGTH bits of N as booleans, the highest first."
  (do ((index 0 (+ index 1))
       (bits '() (cons (logbit? index n) bits)))
      ((>= index length) bits)))

(define (list->integer bits)
  "Returns the integer whose bits are a list of booleans, the highest first."
  (string->number (list->string (cons #\0 (map (lambda (bit) (if bit #\1 #\0)) bits))) 2))

(define (booleans->integer . bits)
  "Returns the integer whose bits are the arguments, the highest first."
  (list->integer bits))
