;;; What Tercet and Guile print alike.

(use-modules (check))

(define (displayed value) (simple-format #f "~A" value))

(check (object->string '(1 (2.5 . -1/3) #(a #() ()) #vu8(0 255) #t #f #nil #:k 'q))
       "(1 (2.5 . -1/3) #(a #() ()) #vu8(0 255) #t #f #nil #:k (quote q))")
(check (object->string '(#\a #\λ #\space #\x0 #\x1b #\x7f #\x80))
       "(#\\a #\\λ #\\space #\\nul #\\esc #\\delete #\\200)")
(check (object->string "\"\\\n\t\x01é\u2028\U10ffff")
       "\"\\\"\\\\\\n\\t\\x01é\\u2028\\U10ffff\"")
(check (object->string (map string->symbol '("" "." "a b" "1" "+1" "+" "a(b" "#a" "a|b" "λ")))
       "(#{}# #{.}# #{a b}# #{1}# #{+1}# + #{a\\x28;b}# #{#a}# a|b λ)")
(check (displayed '("a b" #\c #("d"))) "(a b c #(d))")

(check (object->string (list (if #f #f) (read (open-input-string "")))) "(#<unspecified> #<eof>)")
(check (map (lambda (prefix value) (string-prefix? prefix (object->string value)))
            '("#<procedure car" "#<hash-table " "#<input: " "#<uninterned-symbol a ")
            (list car (make-hash-table) (open-input-string "") (make-symbol "a")))
       '(#t #t #t #t))

(let ((out (open-output-string)))
  (write "a" out)
  (display "b" out)
  (simple-format out "~a~s~%~~" #\c #\d)
  (check (get-output-string out) "\"a\"bc#\\d\n~"))
(check-error misc-error (simple-format #f "~A"))
(check-error misc-error (simple-format #f "" 1))
(check-error misc-error (simple-format #f "~D" 1))
(check-error wrong-type-arg (display 1 'port))
