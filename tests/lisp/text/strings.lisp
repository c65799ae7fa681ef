;; stress: 2000
;;; Characters and strings.

(assert (and (char< #\a #\b #\c) (not (char/= #\a #\b #\a))
             (char-equal #\a #\A) (char-lessp #\a #\B)))
(assert (equal (map 'string #'char-upcase "aλß1") "AΛß1"))
(assert (equal (list (digit-char-p #\7) (digit-char-p #\f 16) (digit-char-p #\8 8)
                     (digit-char 11 12))
               '(7 15 nil #\B)))
(assert (and (eql (name-char "tab") #\Tab) (equal (char-name #\Space) "Space")
             (null (name-char "x y"))))
(assert (and (both-case-p #\a) (not (both-case-p #\1)) (not (graphic-char-p #\Newline))))

(assert (equal (string-capitalize "it's 2nd-rate") "It'S 2nd-Rate"))
(assert (equal (string-upcase "abcd" :start 1 :end 3) "aBCd"))
(assert (equal (nstring-downcase (copy-seq "ABC") :start 1) "Abc"))
(assert (equal (list (string-trim "ab" "abcab") (string-left-trim '(#\A) 'aba)
                     (string-right-trim "x" "xx"))
               '("c" "BA" "")))
(assert (equal (list (string< "abc" "abd") (string> "abc" "ab") (string<= "ab" "ab")
                     (string/= 'a #\A) (string-lessp "a" "B") (string< "xxa" "b" :start1 2))
               '(2 2 2 nil 0 2)))

(let ((text (make-array 5 :element-type 'character :initial-contents "hello" :fill-pointer 2)))
  (assert (and (string= text "he") (string-equal text "HE") (eql (char text 4) #\o))))

(assert (equal (multiple-value-list (parse-integer " -12 ")) '(-12 5)))
(assert (equal (multiple-value-list (parse-integer "ffx" :radix 16 :junk-allowed t)) '(255 2)))
(assert (equal (multiple-value-list (parse-integer "" :junk-allowed t)) '(nil 0)))
(dolist (text '("" "+" "1 2" "1.5"))
  (assert (typep (nth-value 1 (ignore-errors (parse-integer text))) 'parse-error)))
