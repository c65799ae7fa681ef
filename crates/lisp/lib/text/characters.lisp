;;;; Characters. A character's code is its Unicode code point.

(defconstant char-code-limit #x110000
  "The least integer that is above the code of every character.")

(defun characterp (object)
  "Returns whether OBJECT is a character."
  (characterp object))

(defun character (designator)
  "Returns the character that a character, or a string or symbol of length one, stands for."
  (cond ((characterp designator) designator)
        ((= (length (string designator)) 1) (char (string designator) 0))
        (t (%type-error designator '(or character (string 1))))))

(defun char-code (character)
  "Returns the code of CHARACTER."
  (char-code character))

(defun char-int (character)
  "Returns the code of CHARACTER."
  (char-code character))

(defun code-char (code)
  "Returns the character with CODE, or NIL if that is a surrogate."
  (and (not (<= #xD800 code #xDFFF))
       (%%integer->char code)))

(defun name-char (name)
  "Returns the character called NAME, or NIL."
  (%name-char (%designated-string name)))

(defun standard-char-p (character)
  "Returns whether CHARACTER is a newline or a graphic character of ASCII."
  (or (<= 32 (char-code character) 126) (char= character #\Newline)))

(defun graphic-char-p (character)
  "Returns whether CHARACTER is not a control character."
  (let ((code (char-code character)))
    (or (<= 32 code 126) (>= code 160))))

(defun alpha-char-p (character)
  "Returns whether CHARACTER is a letter."
  (%%char-alphabetic? character))

(defun alphanumericp (character)
  "Returns whether CHARACTER is a letter or a digit."
  (or (%%char-alphabetic? character) (%%char-numeric? character)))

(defun upper-case-p (character)
  "Returns whether CHARACTER is a capital that has a lower-case form."
  (not (char= character (char-downcase character))))

(defun lower-case-p (character)
  "Returns whether CHARACTER is a small letter that has an upper-case form."
  (not (char= character (char-upcase character))))

(defun both-case-p (character)
  "Returns whether CHARACTER has a form in the other case."
  (or (upper-case-p character) (lower-case-p character)))

(defun %check-radix (radix)
  (if (and (%fixnump radix) (<= 2 radix) (<= radix 36))
      radix
      (%type-error radix '(integer 2 36))))

(defun digit-char-p (character &optional (radix 10))
  "Returns the value of CHARACTER as a digit in RADIX, or NIL."
  (let* ((code (char-code character))
         (weight (cond ((<= 48 code 57) (- code 48))
                       ((<= 65 code 90) (- code 55))
                       ((<= 97 code 122) (- code 87))
                       ((> code 127) (%from-host (%%digit-value character))))))
    (and weight (< weight (%check-radix radix)) weight)))

(defun digit-char (weight &optional (radix 10))
  "Returns the digit for WEIGHT in RADIX, or NIL."
  (and (< weight (%check-radix radix))
       (schar "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" weight)))

;;; Comparisons

(defun %folded-code (character)
  (char-code (char-downcase character)))

(defun %characters-in-order-p (test key characters)
  (do ((codes (mapcar key characters) (cdr codes)))
      ((null (cdr codes)) t)
    (unless (funcall test (first codes) (second codes))
      (return nil))))

(defmacro %compare-characters (test key)
  "The body of a comparison whose parameters are A, B, B-P and MORE."
  `(if (and b-p (null more))
       (,test (,key a) (,key b))
       (%characters-in-order-p #',test #',key (cons a (and b-p (cons b more))))))

(defun char= (a &optional (b nil b-p) &rest more)
  "Returns whether the characters are all the same."
  (%compare-characters = char-code))

(defun char< (a &optional (b nil b-p) &rest more)
  "Returns whether the characters' codes increase."
  (%compare-characters < char-code))

(defun char> (a &optional (b nil b-p) &rest more)
  "Returns whether the characters' codes decrease."
  (%compare-characters > char-code))

(defun char<= (a &optional (b nil b-p) &rest more)
  "Returns whether the characters' codes never decrease."
  (%compare-characters <= char-code))

(defun char>= (a &optional (b nil b-p) &rest more)
  "Returns whether the characters' codes never increase."
  (%compare-characters >= char-code))

(defun char/= (a &optional (b nil b-p) &rest more)
  "Returns whether no two of the characters are the same."
  (if (and b-p (null more))
      (not (char= a b))
      (apply #'/= (char-code a) (mapcar #'char-code (and b-p (cons b more))))))

(defun char-equal (a &optional (b nil b-p) &rest more)
  "Like CHAR=, but ignores case."
  (%compare-characters = %folded-code))

(defun char-lessp (a &optional (b nil b-p) &rest more)
  "Like CHAR<, but ignores case."
  (%compare-characters < %folded-code))

(defun char-greaterp (a &optional (b nil b-p) &rest more)
  "Like CHAR>, but ignores case."
  (%compare-characters > %folded-code))

(defun char-not-greaterp (a &optional (b nil b-p) &rest more)
  "Like CHAR<=, but ignores case."
  (%compare-characters <= %folded-code))

(defun char-not-lessp (a &optional (b nil b-p) &rest more)
  "Like CHAR>=, but ignores case."
  (%compare-characters >= %folded-code))

(defun char-not-equal (character &rest more)
  "Like CHAR/=, but ignores case."
  (apply #'/= (%folded-code character) (mapcar #'%folded-code more)))
