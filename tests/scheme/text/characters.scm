;;; Characters, symbols and keywords.

(use-modules (check))
(import (only (scheme char) digit-value))

(check (list (char->integer #\λ) (integer->char 233)) '(955 #\é))
(check-error out-of-range (integer->char #xd800))
(check-error out-of-range (integer->char #x110000))
(check (list (char<? #\a #\b #\c) (char<? #\a #\c #\b) (char>=? #\b #\b #\a) (char-ci=? #\Σ #\σ))
       '(#t #f #t #t))
(check-error wrong-type-arg (char=? #\a "a"))

(check (map char-alphabetic? '(#\a #\ж #\1 #\space)) '(#t #t #f #f))
(check (map char-numeric? '(#\7 #\x967 #\½ #\a)) '(#t #t #f #f))
(check (map char-whitespace? '(#\tab #\x2003 #\a)) '(#t #t #f))
(check (map digit-value '(#\0 #\9 #\x967 #\a)) '(0 9 1 #f))
(check (map char-upcase '(#\a #\ÿ #\ß #\x1f80 #\1)) '(#\A #\Ÿ #\ß #\x1f88 #\1))
(check (map char-downcase '(#\A #\Ж #\x130)) '(#\a #\ж #\i))

(check (list (symbol->string 'größe) (string->symbol "a") (symbol-append 'a 'b 'c))
       '("größe" a abc))
(check-error misc-error (string-set! (symbol->string 'a) 0 #\b))
(check (eq? (gensym) (gensym)) #f)
(check (string-prefix? "tmp" (symbol->string (gensym "tmp"))) #t)
(let ((fresh (make-symbol "a")))
  (check (list (eq? fresh 'a) (symbol-interned? fresh) (symbol-interned? 'a)) '(#f #f #t)))

(check (list (keyword? #:a) (keyword? 'a) (symbol? #:a)) '(#t #f #f))
(check (list (symbol->keyword 'a) (keyword->symbol #:b)) '(#:a b))
