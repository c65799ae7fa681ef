;;; Guile's smaller modules, and procedures of its default environment.
;; stress: 2000

(use-modules (check) (ice-9 common-list) (ice-9 list) (ice-9 safe) (srfi srfi-31)
             ((srfi srfi-71) #:prefix v:) ((rnrs base) #:prefix r6:) (system base target)
             (system vm program) (srfi srfi-38))

(check (list (union '(1 2) '(2 3)) (pick odd? '(1 2 3)) (reduce - '(9 2 1))) '((1 2 3) (3 1) 6))
(check (rassv 2 '((a . 1) (b . 2))) '(b . 2))
(check (eval '(map - '(1)) (make-safe-module)) '(-1))
(check-error unbound-variable (eval 'open-input-file (make-safe-module)))
(check ((rec (count n) (if (zero? n) 0 (+ 1 (count (- n 1))))) 3) 3)
(check (v:let ((a b (floor/ 7 2)) ((values . c) 1)) (list a b c)) '(3 1 (1)))

(define-syntax pairs (r6:syntax-rules () ((r6:_ (a b) r6:...) '((a . b) r6:...))))
(check (pairs (1 2) (3 4)) '((1 . 2) (3 . 4)))
(check (guard (e (#t (error-object-irritants e))) (r6:assertion-violation 'f "Bad" 1 2)) '(1 2))

(check (delete1! 1 (list 0 1 1)) '(0 1))
(check (sloppy-assq 'a '(1 (a . 2))) '(a . 2))
(check (copy-tree '(1 #((2)) . 3)) '(1 #((2)) . 3))
(check-error wrong-type-arg (copy-tree (circular-list 1 2 3)))

(check (program-lambda-list (lambda* (a #:optional b #:key c . r) a)) '(a #:optional b #:key c . r))
(check (with-target "powerpc-unknown-linux-gnu"
                    (lambda () (list (target-os) (target-endianness) (target-word-size))))
       '("linux-gnu" big 4))
(check (let ((text (string #\a)))
         (with-output-to-string
           (lambda () (write-with-shared-structure (circular-list text text)))))
       "#1=(#2=\"a\" #2# . #1#)")
