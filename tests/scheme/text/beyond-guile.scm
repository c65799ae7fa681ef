;;; Unicode's full case mappings, which R7RS asks for, and limits on size.

(use-modules (check))
(import (scheme char))

(check (map string-upcase '("straße" "ﬁn" "ŉ")) '("STRASSE" "FIN" "ʼN"))
(check (string-downcase "ΟΔΟΣ Σ ΣΟΦΟΣ.") "οδος σ σοφος.")
(check (map string-foldcase '("Straße" "οδος")) '("strasse" "οδοσ"))
(check (list (string-ci=? "STRASSE" "straße") (string-ci<? "straße" "STRASSF")) '(#t #t))
(check (map char-foldcase '(#\ς #\x1e9e #\ß #\x130 #\ſ)) '(#\σ #\ß #\ß #\x130 #\s))

;; The mathematical digits are five sets in a row.
(check (map digit-value '(#\x1d7ce #\x1d7d8 #\x1d7ff)) '(0 0 9))

(check-error out-of-memory (make-string (expt 10 15) #\a))
(check-error out-of-memory (string-pad "a" (expt 2 60) #\λ))
