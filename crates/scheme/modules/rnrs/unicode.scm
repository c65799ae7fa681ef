;;; R6RS: the Unicode properties of characters and strings.

(define-library (rnrs unicode)
  (import (guile))
  (export char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
          char-foldcase char-general-category char-lower-case? char-numeric? char-title-case?
          char-titlecase char-upcase char-upper-case? char-whitespace? string-ci<=? string-ci<?
          string-ci=? string-ci>=? string-ci>? string-downcase string-foldcase string-normalize-nfc
          string-normalize-nfd string-normalize-nfkc string-normalize-nfkd string-titlecase
          string-upcase)
  (begin
    (define (char-title-case? character)
      "Returns whether CHARACTER is in title case."
      (eq? (char-general-category character) 'Lt))))
