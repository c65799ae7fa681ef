;;;; The directives of FORMAT that print integers: in digits, in English and in Roman numerals.

(defun %sign-text (negative-p at-p)
  (cond (negative-p "-") (at-p "+") (t "")))

(defun %grouped (digits comma interval)
  (let ((stream (%string-sink)))
    (dotimes (index (length digits) (%gathered stream))
      (when (and (plusp index) (zerop (mod (- (length digits) index) interval)))
        (write-char comma stream))
      (%emit (schar digits index) stream))))

(defun %format-integer (object stream colon-p at-p parameters radix)
  (%with-parameters ((width 0) (pad #\Space) (comma #\,) (interval 3)) parameters
    (if (integerp object)
        (let* ((digits (%digits (abs object) radix))
               (text (%%string-append (%sign-text (minusp object) at-p)
                                      (if colon-p (%grouped digits comma interval) digits))))
          (%emit-padded text (- width (length text)) pad t stream))
        (%print-in-radix object radix stream))))

(defun %format-radix (object stream colon-p at-p parameters)
  (cond ((first parameters)
         (%format-integer object stream colon-p at-p (rest parameters) (first parameters)))
        ((not (integerp object)) (%type-error object 'integer))
        (at-p (%format-roman object colon-p stream))
        (colon-p (%emit (%ordinal object) stream))
        (t (%emit (%cardinal object) stream))))

(defun %format-roman (integer old-p stream)
  (unless (< 0 integer (if old-p 5000 4000))
    (%format-error "~D cannot be written in Roman numerals" integer))
  (dolist (numeral '((1000 . "M") (900 . "CM") (500 . "D") (400 . "CD") (100 . "C") (90 . "XC")
                     (50 . "L") (40 . "XL") (10 . "X") (9 . "IX") (5 . "V") (4 . "IV") (1 . "I")))
    (unless (and old-p (= (length (cdr numeral)) 2))
      (dotimes (count (floor integer (car numeral)))
        (%emit (cdr numeral) stream))
      (setq integer (mod integer (car numeral))))))

(defvar %*small-numbers*
  #("zero" "one" "two" "three" "four" "five" "six" "seven" "eight" "nine" "ten" "eleven" "twelve"
    "thirteen" "fourteen" "fifteen" "sixteen" "seventeen" "eighteen" "nineteen"))

(defvar %*tens*
  #(nil nil "twenty" "thirty" "forty" "fifty" "sixty" "seventy" "eighty" "ninety"))

(defvar %*powers-of-a-thousand*
  #(nil "thousand" "million" "billion" "trillion" "quadrillion" "quintillion" "sextillion"
    "septillion" "octillion" "nonillion" "decillion" "undecillion" "duodecillion" "tredecillion"
    "quattuordecillion" "quindecillion" "sexdecillion" "septendecillion" "octodecillion"
    "novemdecillion" "vigintillion"))

(defun %cardinal (integer)
  (flet ((in-units (unit name)
           (multiple-value-bind (count rest) (floor integer unit)
             (format nil "~R ~A~[~:; ~:*~R~]" count name rest))))
    (cond ((minusp integer) (format nil "negative ~R" (- integer)))
          ((< integer 20) (svref %*small-numbers* integer))
          ((< integer 100)
           (format nil "~A~[~:;-~:*~R~]" (svref %*tens* (floor integer 10)) (mod integer 10)))
          ((< integer 1000) (in-units 100 "hundred"))
          (t (let ((power (floor (- (length (%digits integer 10)) 1) 3)))
               (unless (< power (length %*powers-of-a-thousand*))
                 (%format-error "~D is too large to be written in English" integer))
               (in-units (expt 1000 power) (svref %*powers-of-a-thousand* power)))))))

(defun %ordinal (integer)
  (let* ((words (%cardinal integer))
         (start (+ (or (position-if-not #'alpha-char-p words :from-end t) -1) 1))
         (last (subseq words start))
         (irregular (assoc last '(("one" . "first") ("two" . "second") ("three" . "third")
                                  ("five" . "fifth") ("eight" . "eighth") ("nine" . "ninth")
                                  ("twelve" . "twelfth"))
                           :test #'string=))
         (stem (string-right-trim "y" last)))
    (%%string-append (subseq words 0 start)
                     (if irregular (cdr irregular) stem)
                     (cond (irregular "") ((string= stem last) "th") (t "ieth")))))
