;; stress: 2000
;;; Numbers, symbols, and what is neither.

(defun reads (text)
  (handler-case (read-from-string text)
    (end-of-file () :unfinished)
    (reader-error () :bad)))

(assert (equal (mapcar #'reads '("12" "-12." "+4/6" "1.5" ".5e1" "1.e2" "1d0" "1l2" "1s0" "-0.0"))
               '(12 -12 2/3 1.5 5.0 100.0 1d0 100d0 1.0 -0.0)))
(assert (= (reads "123456789012345678901234567890")
           (+ (* 123456789012345 (expt 10 15)) 678901234567890)))
(assert (equal (mapcar #'reads '("#b-101" "#o17" "#xFf/2" "#36rZ" "#c(1 2)"))
               (list -5 15 255/2 35 (complex 1 2))))
(assert (every #'symbolp (mapcar #'reads '("+" "1+" "1e" "1/" "-." "1.2.3" "\\1" "1||"))))
(let ((*read-base* 16))
  (assert (equal (reads "(face 10. 1e1 1.5 g)") '(64206 10 481 1.5 g))))
(let ((*read-default-float-format* 'double-float))
  (assert (equal (reads "(0.1 1e0 1f0)") '(0.1d0 1d0 1.0))))

(assert (equal (mapcar (lambda (text) (symbol-name (reads text)))
                       '("a\\bc" "|a b|c" "||" ":||" "#:x" "a#b" "|\\||" "cl:car" "cl-user::|a:b|"))
               '("AbC" "a bC" "" "" "X" "A#B" "|" "CAR" "a:b")))
(assert (not (eq (reads "#:x") (reads "#:x"))))

(dolist (entry '((:upcase "AB" "AB" "AB") (:downcase "ab" "ab" "ab")
                 (:preserve "ab" "AB" "Ab") (:invert "AB" "ab" "Ab")))
  (let ((*readtable* (copy-readtable nil)))
    (setf (readtable-case *readtable*) (first entry))
    (assert (equal (mapcar #'symbol-name (reads "(ab AB Ab)")) (rest entry)))))

(dolist (text '(")" "." ".." "(. a)" "(a . b c)" "(a .)" "1/0" "1e99" "a:b:c" "no-such-package:x"
                "cl:no-such-symbol" "#\\no-such-name" "#<x>" ",a" "`,@a" "#1#" "#2(a b c)" "#*12"
                "#xZ" "#:a:b" "#1=#1#"))
  (assert (eq (reads text) :bad) () "~S was read" text))
(dolist (text '("" "(a" "\"a" "|a" "'" "#" "#|" "#(" "a\\" "#+x"))
  (assert (eq (reads text) :unfinished) () "~S was read" text))

(assert (equal (multiple-value-list (read-from-string "ab cd")) '(ab 3)))
(assert (equal (multiple-value-list (read-from-string "ab cd" t nil :preserve-whitespace t))
               '(ab 2)))
(assert (equal (multiple-value-list (read-from-string "ab cd" t nil :start 3 :end 4)) '(c 4)))
(assert (eq (read-from-string " ; nothing" nil :none) :none))
