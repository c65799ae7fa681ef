;;; The arguments that procedures are misused with. Each is made afresh, since a call may change it.

;; A recipe is a pair of an expression, for the report, and a thunk that evaluates it.
(define-syntax-rule (recipes expression ...)
  (vector (cons 'expression (lambda () expression)) ...))

(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

(define (holding-itself object store!)
  (store! object 0 object)
  object)

(define (nested depth wrap)
  (do ((depth depth (- depth 1)) (object '() (wrap object))) ((zero? depth) object)))

(define (closed port)
  (close-port port)
  port)

(define (filled table)
  (for-each (lambda (key) (hash-set! table key key)) (iota 40))
  table)

(define (point-type)
  (make-record-type 'point '(x y) #:extensible? #t))

(define (jumble . pieces)
  (string-concatenate (map (lambda (_) (pick (list->vector pieces))) (iota (roll 12)))))

(define (jumbled-datum)
  (jumble "(" ")" "#" "#\\" "\\" "\"" "|" "." " " "1" "0" "99999999999999999999" "@" ":" "=" "#0"
          "u8" "x" ";" "'" "e" "-" "+" "/" "i" "λ" "{" "}" "!" "*" "\n" "#!curly-infix "))

(define (jumbled-regexp)
  (jumble "(" ")" "[" "]" "{" "}" "\\" "^" "$" "*" "|" "-" "," "1" "a" "λ" "[:alpha:]" "." "<"))

(define small-integers (recipes 0 0 1 1 2 3 4 8 -1))

(define numbers
  (recipes 7 10 16 36 37 63 64 65 255 256 300 -2 -64 #xd800 (expt 2 32) (expt 2 40)
           (- (expt 2 40)) most-positive-fixnum most-negative-fixnum (expt 2 61) (expt 2 62)
           (- (expt 2 63) 1) (expt 2 63) (- (expt 2 63)) (- (expt 2 64) 1) (expt 2 64)
           (expt 2 1030) (- (expt 7 99)) 1/2 -7/3 (expt 2 -1080) (/ (expt 2 1030) 3) 0. -0. 1.
           -1. 2.5 1e19 1e308 -1e308 5e-324 +inf.0 -inf.0 +nan.0 +i 1.5-2i +nan.0+inf.0i))

(define texts
  (recipes (string) "literal" (string #\a) (string-copy "ab cd ef") (string-copy "λß İ\U01F600")
           (make-string 300 #\a) (make-string 300 #\λ) (string #\nul #\é #\newline) "pwpw" "pwuh"
           "pwuhpwph" "(a*)|[^b]{2}\\1" "(a)|(b*)" "1e400" "#e1e99999999999" "1/0" "~a~s"
           "~10,2f~{~a~}" "~v@*~?" "UTF-8" "UTF-16" "UTF-32" "ISO-8859-1" "SHIFT_JIS" #\a #\space
           #\nul #\ß #\λ #\x10ffff (char-set) (char-set #\a #\λ) (char-set-copy char-set:full)
           'a 'big 'little 'u8 'f64 'c32 'b 'vu8 'pwpw 'infix 'block 'none 'substitute 'escape
           (make-symbol "") #:key))

(define notations
  (recipes (jumbled-datum) (open-input-string (jumbled-datum)) (jumbled-regexp)
           (false-if-exception (make-regexp (jumbled-regexp)))
           (jumble "#e" "#i" "#x" "1" "0" "." "e" "308" "-" "+" "/" "@" "i" "inf.0" "nan.0" "#")))

(define lists
  (recipes '() (list 1) (list 3 1 2) (list 0 -1) (list 2 2) (cons 1 2) (cons* 1 2 3) (ring 1)
           (ring #\a #\b) (ring (cons 1 2)) (ring "a") (iota 300) (list 'x 'y) (list #\a #\λ)
           (make-list 300 #\a) (list "a" "λ") (list (cons 'a 1) (cons 'b 2))
           (list (list 1 2) (list 3 4)) (list (list 1) '()) (list 1 (expt 2 40))
           (list most-negative-fixnum most-positive-fixnum) (list #t #f)
           (holding-itself (list 1 2) list-set!) (nested 20000 list)))

(define arrays
  (recipes (vector) (vector 3 1 2) (vector #\a #\b) (make-vector 300 1) (nested 20000 vector)
           (holding-itself (vector 1 2) vector-set!) (vector "ab" (cons 0 9) (cons 2 1))
           (make-bytevector 0) (make-bytevector 9 255) (make-bytevector 300 97) #vu8(1 2 3 4)
           (u8vector #xfe #xff #xd8 0) (f64vector 1. +nan.0) (s16vector -1 2) #c32(1+i)
           (make-bitvector 0) (make-bitvector 70 #t) (make-array 0) (make-array 1 2 2)
           (make-array 0 '(-2 1)) (make-array 0 0 (expt 2 40)) (make-typed-array 'a #\a 2 3)
           (make-typed-array 'u8 1 '(1 2) 2) (transpose-array (make-array 0 2 3) 1 0)
           (make-shared-array (vector 1 2 3) (lambda (index) (list (- 2 index))) 3)
           (make-shared-array (vector 1) (lambda _ '(0)) 3 3)))

(define procedures
  (recipes (lambda _ #t) (lambda _ #f) (lambda all all) (lambda _ (values)) (lambda _ #\λ)
           (lambda _ 1) (lambda _ (expt 2 62)) (lambda (first . _) first) + < car equal?
           (make-parameter 1) (make-procedure-with-setter car set-car!)))

(define others
  (recipes #t #f #f #nil *unspecified* the-eof-object (make-hash-table) (filled (make-hash-table))
           (filled (make-weak-key-hash-table)) (point-type) ((record-constructor (point-type)) 1 2)
           (make-vtable "pwuw") (make-vtable "pwuhpwph") (make-struct/no-tail (make-vtable "pw") 1)
           (make-fluid) (make-undefined-variable) (delay 1) (make-hook 1) (make-regexp "(a)|b*")
           (string-match "(a)(x)?" "bab") (seed->random-state 1) #'name #'(a . b)
           (open-input-string "(a λ #0=(#0#) #2u8((1)) \"b\n") (open-input-string "")
           (open-input-bytevector #vu8(255 254 0 216 10)) (open-output-string)
           (closed (open-input-string "a")) (closed (open-output-string))))

(define (fluid-binding)
  (let ((fluid (make-fluid)))
    (with-fluids ((fluid 1)) (%fluid-binding fluid #f))))

(define (delimited-continuation)
  (call-with-prompt 'tag (lambda () (list (abort-to-prompt 'tag))) identity))

;; What only the private primitives take or give.
(define internals
  (recipes (make-module) (make-fresh-user-module) (module-obarray (make-module)) (make-variable 1)
           (%make-unset-variable 'car (lambda _ 1)) (module-variable the-root-module 'fold)
           (fluid-binding) (%make-state-fluid) (%copy-state) (delimited-continuation)
           (%own-thread) (%make-wait-queue) (%take-ticket! (%make-wait-queue))
           (%make-report #f "~a" '(1) #f '("x" 1 1)) (%make-macro (lambda (form) form))
           (module-ref the-root-module 'when) (module-ref the-root-module 'if)
           (%read-forms (%search-load-path "arguments")) (%free-variables (const 1))
           (car (%free-variables (const 1))) (%make-driven-port "r+" (lambda _ 1))
           '(ice-9 q) '(lambda (x) x) '(let loop () 1) 'car '%fail "arguments.scm" "r" "w+"))

(define kinds
  (vector small-integers small-integers numbers numbers texts texts notations lists arrays
          procedures others))
