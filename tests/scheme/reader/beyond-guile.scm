;;; R7RS notation that Guile reads only on request, or not at all.

(use-modules (check))

(define (parse text) (read (open-input-string text)))

(check (parse "#u8(1 2)") #vu8(1 2))
(check (map symbol->string (parse "(|a b| |\\|\\x3bb;\\n|)")) '("a b" "|λ\n"))
(check (map symbol->string (parse "(a |\n b)")) '("a" "|" "b"))
(check (parse "\"\\x3bb;\\x9;\"") "λ\t")
(check (parse "\"a\\ \t\r\n  b\"") "ab")
(check (parse "#!/usr/bin/env tercet\n(main)") '(main))

(let ((shared (parse "(#1=(a) #1#)")))
  (check (eq? (car shared) (cadr shared)) #t))
(let ((ring (parse "#0=(a b . #0#)")))
  (check (eq? ring (cddr ring)) #t))
(let ((knot (parse "#0=#(#1=#0# '#1#)")))
  (check (eq? knot (vector-ref knot 0) (cadr (vector-ref knot 1))) #t))

(for-each (lambda (text) (check-error read-error (parse text)))
          '("#0#" "#0=#0#" "#0=#1=#0#" "(#0=a #0=b)" "#1x" "#99999999999999999999=a"
            "." "(a . )" "#(a . b)"))

;; Reading goes on after an error.
(let ((in (open-input-string ") next")))
  (check-error read-error (read in))
  (check (read in) 'next))
