;;; SRFI 13, and Guile's other procedures on strings.
;; stress: 200

(use-modules (check) (ice-9 string-fun))

;; A character, a set and a predicate take different paths to the same answers.
(for-each
 (lambda (dash)
   (check (list (string-index "λ-b-" dash) (string-rindex "a-b-c" dash 0 3) (string-skip "--a" dash)
                (string-skip-right "--" dash) (string-count "-a--" dash 1))
          '(1 1 2 #f 2))
   (check (list (string-any dash "a-") (string-every dash "-a") (string-every dash "")) '(#t #f #t))
   (check (list (string-trim-both "--a-b-" dash) (string-delete dash "€-b")
                (string-filter dash "a-"))
          '("a-b" "€b" "-"))
   (check (string-split "-a--λ" dash) '("" "a" "" "λ"))
   (check-error out-of-range (string-index "a" dash 2)))
 (list #\- (char-set #\-) (lambda (character) (char=? character #\-))))
(check-error wrong-type-arg (string-index "a" "a"))

(check (string-tokenize " one\ttwo  λ ") '("one" "two" "λ"))
(check (list (string-prefix-length "abcd" "abx") (string-suffix-length-ci "xÉb" "éB")
             (string-contains-ci "aaBÉ" "bé" 1) (string-ci= "xA" "a" 1) (string<> "a" "a"))
       '(2 2 2 #t #f))
(check (string-compare "xabd" "abc" - identity list 1) '(3))
(check (list (xsubstring "abc" -1 4) (string-replace "abcd" "XYZ" 1 3 2)
             (string-concatenate-reverse '("b" "a") "cde" 1)
             (string-unfold-right null? car cdr '(#\a #\b) "z")
             (string-titlecase "ǆa, TWO") (string-normalize-nfd "é"))
       '("cabca" "aZd" "abc" "baz" "ǅa, Two" "e\u0301"))
(let ((text (string-copy "abcÿ")))
  (string-upcase! text 2)
  (string-reverse! text 0 3)
  (string-map! char-upcase text 1 2)
  (check text "CBaŸ"))
(check-error misc-error (string-upcase! (substring/read-only "ab" 1)))
(check-error misc-error (string-map (const 1) "a"))

(check (map char-general-category '(#\a #\1 #\space #\€)) '(Ll Nd Zs Sc))
(check (string-replace-substring "aaab" "aa" "λ") "λab")
(check (separate-fields-after-char #\: "a:b" list) '("a:" "b"))
