;;; The reader's options, directives and extensions.
;; stress: 50

(use-modules (check))

(define (parse text) (call-with-input-string text read))

(define (with-options settings thunk)
  (let ((saved (read-options settings)))
    (dynamic-wind (const #f) thunk (lambda () (read-options saved)))))

(define (parse-with settings text)
  (with-options settings (lambda () (parse text))))

(check (parse-with '(keywords prefix case-insensitive) "(:Ab c:)") '(#:ab c:))
(check (parse-with '(keywords postfix) "(:a b: :)") '(:a #:b :))
(check (symbol->string (parse-with '() "[a]")) "[a]")
(check (parse-with '(r6rs-hex-escapes hungry-eol-escapes) "\"\\x41;\\\n  b\"") "Ab")
(check (map symbol->string (parse "(a | b | ||)")) '("a" "|" "b" "|" "||"))
(check (map symbol->string (parse-with '(r7rs-symbols) "(| b | ||)")) '(" b " ""))
(check (with-options '(keywords prefix) (lambda () (object->string ':a))) "#{:a}#")
(check-error misc-error (read-enable 'nonsense))
(check (source-property (cadr (parse-with '(positions) "(a\n (b))")) 'line) 1)

(let ((port (open-input-string "A #!fold-case B C #!no-fold-case D")))
  (check (list (read port) (read port) (parse "E") (read port) (read port)) '(A b E c D)))
(check (parse "#!curly-infix ({a + b + c} {a + b * c} {-(x)} {f{n - 1}(y) < v[i]} f(x) {})")
       '((+ a b c) ($nfx$ a + b * c) (- x) (< ((f (- n 1)) y) ($bracket-apply$ v i)) f (x) ()))

;; An extension may collect, and may be nested, while a datum with labels and arrays is open.
(read-hash-extend #\~ (lambda (character port) (gc) (list character (read port))))
(let ((datum (parse "(#0=(\"s\") #2((#~a #~(b #~c))) #0# . #~d)")))
  (check datum '(("s") #2(((#\~ a) (#\~ (b (#\~ c))))) ("s") #\~ d))
  (check (eq? (car datum) (caddr datum)) #t))
(check-error read-error (parse "(a b #~c"))
(read-hash-extend #\~ #f)
(check-error read-error (parse "#~a"))
(check (with-fluids ((read-eval? #t)) (parse "(#.(+ 1 2))")) '(3))

;; The port's strategy decides what becomes of text that is not UTF-8.
(define (parse-malformed strategy)
  (let ((port (open-input-bytevector #vu8(34 97 255 34))))
    (set-port-encoding! port "UTF-8")
    (set-port-conversion-strategy! port strategy)
    (read port)))
(check (parse-malformed 'substitute) "a\ufffd")
(check-error read-error (parse-malformed 'error))
