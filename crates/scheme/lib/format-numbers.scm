;;; The directives of format that print numbers. PARAMETER takes an index and a default.

(define (%format-integer number radix colon? at? parameter)
  (define (grouped digits)
    (let ((split (- (string-length digits) (max 1 (parameter 3 3)))))
      (if (and colon? (positive? split))
          (string-append (grouped (substring digits 0 split)) (string (parameter 2 #\,))
                         (substring digits split))
          digits)))
  (unless (integer? number) (%format-error "Expected an integer: ~S" number))
  (%pad-left (string-append (%sign-text number at?) (grouped (number->string (abs number) radix)))
             (parameter 0 0) (parameter 1 #\space)))

(define (%sign-text number at?)
  (cond ((or (negative? number) (eqv? number -0.0)) "-")
        (at? "+")
        (else "")))

(define (%format-radix number colon? at? parameter)
  (unless (exact-integer? number) (%format-error "Expected an integer: ~S" number))
  (cond ((parameter 0 #f)
         => (lambda (radix)
              (%format-integer number radix colon? at?
                               (lambda (index default) (parameter (+ index 1) default)))))
        (at? (%roman-numeral number colon?))
        (colon? (%ordinal-words number))
        (else (%cardinal-words number ", "))))

(define (%roman-numeral number old?)
  (unless (positive? number) (%format-error "Expected a positive integer: ~S" number))
  (let next ((number number)
             (amounts '(1000 900 500 400 100 90 50 40 10 9 5 4 1))
             (letters '("M" "CM" "D" "CD" "C" "XC" "L" "XL" "X" "IX" "V" "IV" "I"))
             (pieces '()))
    (cond ((zero? number) (string-concatenate (reverse pieces)))
          ((or (< number (car amounts)) (and old? (= (string-length (car letters)) 2)))
           (next number (cdr amounts) (cdr letters) pieces))
          (else (next (- number (car amounts)) amounts letters (cons (car letters) pieces))))))

;; LAST-COMMA is what goes before a last part that is under a hundred.
(define (%cardinal-words number last-comma)
  (define small
    #("zero" "one" "two" "three" "four" "five" "six" "seven" "eight" "nine" "ten" "eleven" "twelve"
      "thirteen" "fourteen" "fifteen" "sixteen" "seventeen" "eighteen" "nineteen"))
  (define tens #("twenty" "thirty" "forty" "fifty" "sixty" "seventy" "eighty" "ninety"))
  (define scales
    #("thousand" "million" "billion" "trillion" "quadrillion" "quintillion" "sextillion"
      "septillion" "octillion" "nonillion" "decillion" "undecillion" "duodecillion" "tredecillion"
      "quattuordecillion" "quindecillion" "sexdecillion" "septendecillion" "octodecillion"
      "novemdecillion" "vigintillion"))
  (let words ((number number))
    (define (then head separator rest)
      (if (zero? rest) head (string-append head separator (words rest))))
    (cond ((negative? number) (string-append "minus " (words (- number))))
          ((< number 20) (vector-ref small number))
          ((< number 100)
           (then (vector-ref tens (- (quotient number 10) 2)) "-" (modulo number 10)))
          ((< number 1000)
           (then (string-append (words (quotient number 100)) " hundred") " " (modulo number 100)))
          (else
           (let ((scale (min (quotient (- (%magnitude number) 1) 3) (vector-length scales))))
             (receive (count rest) (floor/ number (expt 1000 scale))
               (then (string-append (words count) " " (vector-ref scales (- scale 1)))
                     (if (< rest 100) last-comma ", ")
                     rest)))))))

(define (%ordinal-words number)
  (let* ((words (%cardinal-words number " "))
         (ending (find (lambda (ending) (string-suffix? (car ending) words))
                       '(("one" . "first") ("two" . "second") ("three" . "third") ("ve" . "fth")
                         ("eight" . "eighth") ("nine" . "ninth") ("y" . "ieth") ("" . "th")))))
    (string-append (string-drop-right words (string-length (car ending))) (cdr ending))))

;; Rounding works on the shortest decimal that reads back as the number, as a person would expect.
(define (%decimal-value number)
  (string->number (string-append "#e" (number->string (abs (inexact number))))))

;; The least N for which VALUE is below ten to the N, or 0 for zero.
(define (%magnitude value)
  (let* ((digits (lambda (integer) (string-length (number->string integer))))
         (guess (- (digits (numerator value)) (digits (denominator value)))))
    (if (< value (expt 10 guess)) guess (+ guess 1))))

(define (%decimals-needed value)
  (let count ((decimals 1) (value (* value 10)))
    (if (integer? value) decimals (count (+ decimals 1) (* value 10)))))

;; VALUE with DECIMALS digits after the point, and at least LEADING before it.
(define (%decimal-text value decimals leading)
  (let* ((scaled (floor (+ (* value (expt 10 decimals)) 1/2)))
         (digits (%pad-left (if (zero? scaled) "" (number->string scaled)) (+ leading decimals)
                            #\0))
         (point (- (string-length digits) decimals)))
    (string-append (substring digits 0 point) "." (substring digits point))))

;; As many decimals as VALUE needs, or as there is ROOM for, if that is any use.
(define (%decimals-within value room)
  (if (and room (>= room 0)) (min room (%decimals-needed value)) (%decimals-needed value)))

;; Fits what RENDER makes of the sign and size of NUMBER into WIDTH.
(define (%format-real number at? width overflow padding render)
  (let ((real (if (string? number) (string->number number) number)))
    (unless (real? real) (%format-error "Expected a real number: ~S" number))
    (let ((text (if (finite? (inexact real))
                    (render (%sign-text real at?) (%decimal-value real))
                    (number->string (inexact real)))))
      (if (and width overflow (> (string-length text) width))
          (make-string width overflow)
          (%pad-left text (or width 0) padding)))))

(define (%format-fixed number colon? at? parameter)
  (define width (parameter 0 #f))
  (%format-real number at? width (parameter 3 #f) (parameter 4 #\space)
    (lambda (sign value)
      (let* ((value (* value (expt 10 (parameter 2 0))))
             (room (and width (- width (string-length sign) (max 1 (%magnitude value)) 1)))
             (decimals (parameter 1 #f))
             (leading (if (and width decimals (<= width (+ decimals 1))) 0 1)))
        (string-append sign
                       (%decimal-text value (or decimals (%decimals-within value room))
                                      leading))))))

(define (%format-exponential number colon? at? parameter)
  (define width (parameter 0 #f))
  (define leading (parameter 3 1))
  (%format-real number at? width (parameter 4 #f) (parameter 5 #\space)
    (lambda (sign value)
      (let* ((exponent (if (zero? value) 0 (- (%magnitude value) leading)))
             (value (/ value (expt 10 exponent)))
             (suffix (string-append (string (parameter 6 #\E)) (%sign-text exponent #t)
                                    (%pad-left (number->string (abs exponent)) (parameter 2 0)
                                               #\0)))
             (room (and width
                        (- width (string-length sign) (max leading 1) 1 (string-length suffix))))
             (decimals (if (parameter 1 #f)
                           (max 0 (- (parameter 1 #f) (max 0 (- leading 1))))
                           (%decimals-within value room))))
        (string-append sign (%decimal-text value decimals 1) suffix)))))

(define (%format-general number colon? at? parameter)
  (let* ((real (if (string? number) (string->number number) number))
         (magnitude (if (and (real? real) (finite? real)) (%magnitude (%decimal-value real)) -1))
         (digits (parameter 1 #f))
         (gap (+ (parameter 2 2) 2))
         (fixed (vector (and (parameter 0 #f) (- (parameter 0 #f) gap))
                        (and digits (- digits magnitude))
                        #f (parameter 4 #f) (parameter 5 #f))))
    (if (<= 0 magnitude (or digits magnitude))
        (string-append
         (%format-fixed number colon? at?
                        (lambda (index default) (or (vector-ref fixed index) default)))
         (make-string gap #\space))
        (%format-exponential number colon? at? parameter))))

(define (%format-money number colon? at? parameter)
  (define width (parameter 2 0))
  (define padding (parameter 3 #\space))
  (%format-real number at? width #f padding
    (lambda (sign value)
      (string-append sign (%pad-left (%decimal-text value (parameter 0 2) (parameter 1 1))
                                     (if colon? (- width (string-length sign)) 0)
                                     padding)))))

(define (%format-complex number colon? at? parameter)
  (unless (number? number) (%format-error "Expected a number: ~S" number))
  (string-append (%format-fixed (real-part number) colon? at? parameter)
                 (%format-fixed (imag-part number) colon? #t parameter)
                 "i"))

;; NUMBER as the C locale has it, with DECIMALS after the point or, for #t, all that it needs.
(define (%plain-number number decimals)
  (%format-real number #f #f #f #\space
    (lambda (sign value)
      (let* ((value (if (exact-integer? number) (abs number) value))
             (decimals (cond ((integer? decimals) decimals)
                             ((integer? value) 0)
                             (else (%decimals-needed value)))))
        (string-append sign (string-trim-right (%decimal-text value decimals 1) #\.))))))
