;; stress: 5000
(use-modules (check) (ice-9 format) (ice-9 pretty-print))

(define-syntax-rule (check-formats (expected template argument ...) ...)
  (begin (check (format #f template argument ...) expected) ...))

(check-formats
 ("a    |--\"b\"" "~5a|~5,,,'-@s" 'a "b" 'spare)
 ("-1,234 0ff +101 22" "~:d ~3,'0x ~@b ~3r" -1234 255 5 8)
 ("one thousand, twenty-one twelfth XIV" "~r ~:r ~@r" 1021 12 14)
 ("2.68|  0.3|100.|###|-0.0" "~,2f|~5,1f|~4f|~3,,,'#f|~f" 2.675 1/3 100 1234 -0.0)
 ("1.23E+4 0.50 -  1.5 1.0+2.0i" "~,2e ~$ ~1,,6:$ ~i" 12345 1/2 -1.5 1+2i)
 ("1, 2, 3." "~{~a~^, ~}." '(1 2 3))
 ("a=1 b " "~:{~a~^=~a~} ~@{~a ~}" '((a 1)) 'b)
 ("two no 5" "~[one~;two~:;many~] ~:[no~;yes~]~@[!~]~@[ ~a~]" 1 #f #f 5)
 ("2 flies 2" "~d fl~:@p ~0@*~a" 2)
 ("ab  c\n^J" "ab~4tc~&~&~:c" #\newline)
 ("HI x  1" "~:@(hi~) ~?~v_~#^1" "~a" '(x) 2 'more)
 ("ab" "a~
        b"))

(for-each (lambda (template) (check-error misc-error (format #f template 'a)))
          '("~a~a" "~d" "~z" "~{" "~]" "~@{x~}" "~2*"))

(define (pretty object width)
  (with-output-to-string (lambda () (pretty-print object #:width width))))

(check (pretty '(define (f x) (let loop ((a 'b)) (cond ((p a) "yes") (else #(1 2))))) 26)
       "(define (f x)
  (let loop ((a 'b))
    (cond ((p a) \"yes\")
          (else #(1 2)))))
")
(check (format #f "~12@y ~8@y" (iota 20) "a long string") "(0 1 2 3 …) \"a lon…\"")
