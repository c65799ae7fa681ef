;; stress: 500
(use-modules (check) (ice-9 regex))

(define (groups pattern string . flags)
  (let ((match (regexp-exec (apply make-regexp pattern flags) string)))
    (and match (map (lambda (group) (match:substring match group)) (iota (match:count match))))))

;; The longest of the leftmost matches wins, whatever the order of the alternatives.
(check (groups "a|ab|abc" "xabcd") '("abc"))
(check (groups "(a|ab)(c|bcd)?" "abcd") '("abcd" "a" "bcd"))
(check (groups "(x)|(b)" "ab") '("b" #f "b"))
(check (groups "(z){0}a" "a") '("a" #f))

(check (groups "[]\\]+" "a]\\b") '("]\\"))
(check (groups "[[:alpha:]-]+" "1é-a2") '("é-a"))
(check (groups "\\<b\\w*" "ab bc") '("bc"))
(check (groups "(.+)-\\1(!)" "xab-ab!") '("ab-ab!" "ab" "!"))
(check (groups "^*\\(a\\)\\{2\\}+^$" "*aa+^" regexp/basic) '("*aa+^" "a"))
(check (groups "^B.*$" "a\nbc\nd" regexp/icase regexp/newline) '("bc"))
(check (groups "^b" "a\nb") #f)

(check (string-match "λ(.)" "λaλb" 1) #("λaλb" (2 . 4) (3 . 4)))
(check (regexp-exec (make-regexp "^a") "a" 0 regexp/notbol) #f)
(check (regexp-exec (make-regexp "a$") "a" 0 regexp/noteol) #f)
(check (groups (regexp-quote "a.(b)[+]") "a.(b)[+]") '("a.(b)[+]"))

(check (map match:substring (list-matches "[0-9]*" "12a3")) '("12" "3"))
(check (regexp-substitute #f (string-match "(b)(c)" "abcd") 'post 2 1 "-" 'pre) "dcb-a")
(check (regexp-substitute/global #f " +" "a  b c" 'pre "_" 'post) "a_b_c")

(for-each (lambda (pattern) (check-error regular-expression-syntax (make-regexp pattern)))
          '("(" "[a" "*a" "a{" "a{2,1}" "\\" "[[:foo:]]" "[z-a]" "\\1" "a{99999}"))
