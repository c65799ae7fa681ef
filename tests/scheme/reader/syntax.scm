;;; The notation that Tercet and Guile read alike.

(use-modules (check))

(define (parse text) (read (open-input-string text)))

(check (parse "(a [b . c] #(1 -2.5 #xff) . (d))") (list 'a (cons 'b 'c) (vector 1 -2.5 255) 'd))
(check (parse "(#t #true #F #false #nil)") (list #t #t #f #f #nil))
(check (parse "#vu8(0 #xff)") #vu8(0 255))
(check (map symbol->string (parse "(+ - ... 1+ -a .b a'b a#b a|b #{a b\\x41;}#)"))
       '("+" "-" "..." "1+" "-a" ".b" "a'b" "a#b" "a|b" "a bA"))
(check (map keyword->symbol (parse "(#:a #:#{b}#)")) '(a b))
(check (map car (parse "('a `a ,a ,@a #'a #`a #,a #,@a)"))
       '(quote quasiquote unquote unquote-splicing syntax quasisyntax unsyntax unsyntax-splicing))

(check (map char->integer (parse "(#\\a #\\( #\\  #\\x #\\x3bb #\\λ #\\101 #\\0)"))
       '(97 40 32 120 955 955 65 48))
(check (map char->integer (parse "(#\\nul #\\null #\\Space #\\esc #\\escape #\\nl #\\page #\\del)"))
       '(0 0 32 27 27 10 12 127))
(check (map char->integer (string->list (parse "\"\\a\\t\\0\\v\\\\\\\"\\x41b\\u03bb\\U01d11e\"")))
       '(7 9 0 11 92 34 65 98 955 119070))
(check (parse "\"a\\\nb\"") "ab")

(check (parse "; a\n #| b #| c |# |# #;(d #;e) #! f !# \f\r\n (g #;h . #;i j #;k)") '(g . j))
(check (eof-object? (parse " ; nothing")) #t)

(let ((in (open-input-string "#!fold-case Ab (Cd) #!no-fold-case Ef;rest")))
  (check (read in) 'ab)
  (check (parse "Other") 'Other)
  (check (read in) '(cd))
  (check (read in) 'Ef)
  (check (read-char in) #\;))

(for-each (lambda (text) (check-error read-error (parse text)))
          '("(" ")" "(a]" "#(" "\"a" "#|" "#!a" "'" "#;" "#" "#\\bad" "\"\\q\"" "\"\\u12\""
            "(a . b c)" "#:1" "#{a"))
