;;; SRFI 14.

(use-modules (check))

(define (members set) (char-set->string set))
(define abc (string->char-set "cab"))

(check (map members (list (char-set-union abc (char-set #\d #\λ))
                          (char-set-intersection abc (->char-set "bcd"))
                          (char-set-difference abc (char-set #\b))
                          (char-set-xor abc (->char-set "cd") (char-set #\a))))
       '("abcdλ" "bc" "ac" "bd"))
(check (call-with-values (lambda () (char-set-diff+intersection abc (char-set #\b)))
         (lambda sets (map members sets)))
       '("ac" "b"))
(check (list (char-set<= (char-set #\a) abc char-set:letter) (char-set= abc char-set:letter))
       '(#t #f))

;; No set has the surrogates.
(check (char-set-size (char-set-complement abc)) (- #x110000 #x800 3))
(check (char-set->list (ucs-range->char-set #xd7ff #xe001)) '(#\xd7ff #\xe000))
(check-error out-of-range (ucs-range->char-set 0 #x110001 #t))

(check (map (lambda (set) (char-set-contains? set #\λ))
            (list char-set:letter char-set:lower-case char-set:upper-case char-set:ascii))
       '(#t #t #f #f))
(check (members (char-set-intersection char-set:whitespace char-set:ascii)) "\t\n\v\f\r ")

(let ((set (char-set-copy abc)))
  (char-set-delete! (char-set-adjoin! set #\€) #\a)
  (check (map members (list set abc)) '("bc€" "abc")))
(check (let ((set (char-set #\a #\b #\€)))
         (unfold end-of-char-set?
                 (lambda (cursor) (char-set-ref set cursor))
                 (lambda (cursor) (char-set-cursor-next set cursor))
                 (char-set-cursor set)))
       '(#\a #\b #\€))
(check (members (char-set-map char-upcase (char-set-filter char-alphabetic? char-set:hex-digit)))
       "ABCDEF")
(check (object->string (char-set-adjoin abc #\x)) "#<charset {#\\a..#\\c #\\x}>")
