;;;; Strings.

(defun simple-string-p (object)
  "Returns whether OBJECT is a simple string."
  (simple-string-p object))

(defun string (designator)
  "Returns the string that a string, a symbol or a character stands for."
  (cond ((simple-string-p designator) designator)
        ((symbolp designator) (symbol-name designator))
        ((characterp designator) (%%make-string 1 designator))
        ((stringp designator) designator)
        (t (%type-error designator '(or string symbol character)))))

(defun %designated-string (designator)
  (%simple-string (string designator)))

(defun make-string (size &key (initial-element (code-char 0)) element-type)
  "Returns a string of SIZE copies of INITIAL-ELEMENT."
  (declare (ignore element-type))
  (%%make-string size initial-element))

(defun schar (string index)
  "Returns character INDEX of a simple STRING."
  (schar string index))

(defun (setf schar) (character string index)
  (%%string-set! string index character)
  character)

(defun char (string index)
  "Returns character INDEX of STRING."
  (cond ((simple-string-p string) (schar string index))
        ((stringp string) (row-major-aref string index))
        (t (%type-error string 'string))))

(defun (setf char) (character string index)
  (cond ((simple-string-p string) (%%string-set! string index character))
        ((stringp string) (%row-major-set string index character))
        (t (%type-error string 'string)))
  character)

;;; Case

(defun %in-case (style designator &optional (start 0) end)
  (let ((string (%designated-string designator)))
    (%change-case string style start (%sequence-end string start end))))

(defun string-upcase (string &key (start 0) end)
  "Returns a copy of STRING that is in upper case from START to END."
  (%in-case :upcase string start end))

(defun string-downcase (string &key (start 0) end)
  "Returns a copy of STRING that is in lower case from START to END."
  (%in-case :downcase string start end))

(defun string-capitalize (string &key (start 0) end)
  "Returns a copy of STRING in which each word from START to END has just a first capital."
  (%in-case :capitalize string start end))

(defun %put-in-case (style string start end)
  (replace string (%in-case style (%simple-string string) start end)))

(defun nstring-upcase (string &key (start 0) end)
  "Like STRING-UPCASE, but changes STRING itself."
  (%put-in-case :upcase string start end))

(defun nstring-downcase (string &key (start 0) end)
  "Like STRING-DOWNCASE, but changes STRING itself."
  (%put-in-case :downcase string start end))

(defun nstring-capitalize (string &key (start 0) end)
  "Like STRING-CAPITALIZE, but changes STRING itself."
  (%put-in-case :capitalize string start end))

;;; Trimming

(defun %trim (bag designator left-p right-p)
  (let* ((string (%designated-string designator))
         (start 0)
         (end (length string)))
    (do ()
        ((not (and left-p (< start end) (find (schar string start) bag))))
      (incf start))
    (do ()
        ((not (and right-p (< start end) (find (schar string (- end 1)) bag))))
      (decf end))
    (%%string-copy string start end)))

(defun string-trim (bag string)
  "Returns STRING without the characters at either end that are in the sequence BAG."
  (%trim bag string t t))

(defun string-left-trim (bag string)
  "Returns STRING without the characters at its start that are in the sequence BAG."
  (%trim bag string t nil))

(defun string-right-trim (bag string)
  "Returns STRING without the characters at its end that are in the sequence BAG."
  (%trim bag string nil t))

;;; Comparisons

(defun %string-order (fold-p a b start1 end1 start2 end2)
  "Returns -1, 0 or 1, and the index in A of the first difference."
  (let ((a (%designated-string a))
        (b (%designated-string b)))
    (%compare-strings fold-p a b
                      start1 (%sequence-end a start1 end1)
                      start2 (%sequence-end b start2 end2))))

(defmacro %string-mismatch (test fold-p)
  "The body of a comparison whose parameters are A, B and the four bounds."
  `(multiple-value-bind (order index) (%string-order ,fold-p a b start1 end1 start2 end2)
     (and (,test order 0) index)))

(defun string= (a b &key (start1 0) end1 (start2 0) end2)
  "Returns whether two strings have the same characters."
  (if (and (simple-string-p a) (simple-string-p b) (eql start1 0) (eql start2 0)
           (not (or end1 end2)))
      (%%string=? a b)
      (zerop (%string-order nil a b start1 end1 start2 end2))))

(defun string-equal (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING=, but ignores case."
  (zerop (%string-order t a b start1 end1 start2 end2)))

(defun string/= (a b &key (start1 0) end1 (start2 0) end2)
  "Returns the index at which A first differs from B, or NIL."
  (%string-mismatch /= nil))

(defun string< (a b &key (start1 0) end1 (start2 0) end2)
  "If A comes before B, returns the index at which they first differ."
  (%string-mismatch < nil))

(defun string> (a b &key (start1 0) end1 (start2 0) end2)
  "If A comes after B, returns the index at which they first differ."
  (%string-mismatch > nil))

(defun string<= (a b &key (start1 0) end1 (start2 0) end2)
  "Unless A comes after B, returns the index at which they first differ or end."
  (%string-mismatch <= nil))

(defun string>= (a b &key (start1 0) end1 (start2 0) end2)
  "Unless A comes before B, returns the index at which they first differ or end."
  (%string-mismatch >= nil))

(defun string-not-equal (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING/=, but ignores case."
  (%string-mismatch /= t))

(defun string-lessp (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING<, but ignores case."
  (%string-mismatch < t))

(defun string-greaterp (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING>, but ignores case."
  (%string-mismatch > t))

(defun string-not-greaterp (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING<=, but ignores case."
  (%string-mismatch <= t))

(defun string-not-lessp (a b &key (start1 0) end1 (start2 0) end2)
  "Like STRING>=, but ignores case."
  (%string-mismatch >= t))

;;; Integers

(defun %skip-whitespace (string start end)
  (if (and (< start end) (%standard-whitespace-p (schar string start)))
      (%skip-whitespace string (+ start 1) end)
      start))

(defun parse-integer (string &key (start 0) end (radix 10) junk-allowed)
  "Returns the integer that STRING spells in RADIX, and the index at which parsing stopped."
  (let* ((string (%simple-string string))
         (end (%sequence-end string start end))
         (index (%skip-whitespace string start end))
         (sign (and (< index end) (case (schar string index) (#\+ 1) (#\- -1))))
         (magnitude nil))
    (when sign
      (incf index))
    (do ()
        ((not (and (< index end) (digit-char-p (schar string index) radix))))
      (setq magnitude (+ (* (or magnitude 0) radix) (digit-char-p (schar string index) radix)))
      (incf index))
    (unless (or junk-allowed (and magnitude (= (%skip-whitespace string index end) end)))
      (error 'parse-error
             :format-control (cond ((< index end) "junk in string ~S")
                                   (sign "no digits in string ~S")
                                   (t "no non-whitespace characters in string ~S."))
             :format-arguments (list string)))
    (values (and magnitude (* (or sign 1) magnitude))
            (if junk-allowed index end))))
