;; stress: 2000
(use-modules (check) (ice-9 peg))

(define-peg-string-patterns
  "sum <-- product plus sum / product
   product <- number / open sum close
   number <-- [0-9]+ ('.' [0-9]+)?
   plus < ' '* '+' ' '*
   open < '('
   close < ')'")

(define (tree parser text) (and=> (match-pattern parser text) peg:tree))

(check (tree sum "1.5 + (20)") '(sum (number "1.5") (sum (sum (number "20")))))
(check (tree sum "+") #f)
(check (keyword-flatten '(number) (tree sum "1+2")) '(sum (number "1") sum (number "2")))

;; Each level tries what is inside it twice.
(check (peg:end (match-pattern sum (string-append (make-string 40 #\() "1" (make-string 40 #\)))))
       81)

(define-peg-pattern quoted all
  (and (ignore "<") (* (and (not-followed-by ">") peg-any)) (ignore ">")))
(check (tree quoted "<ab>c") '(quoted "ab"))
(check (tree quoted "<>") 'quoted)
(check (peg:substring (search-for-pattern "[b-c]+ !." "bacb")) "cb")
(check-error syntax-error (eval '(define-peg-string-patterns "a <- ('b'") (current-module)))
