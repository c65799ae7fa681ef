;;; Guile's additions to the syntax of R7RS.
;; stress: 2000

(use-modules (check) (ice-9 control) (ice-9 curried-definitions) (ice-9 local-eval) (ice-9 optargs)
             (srfi srfi-17) (system syntax))

(define-syntax-parameter it (identifier-syntax 'outside))
(define-syntax-rule (use-it) it)
(define-syntax-rule (with-it value body)
  (let ((held value)) (syntax-parameterize ((it (identifier-syntax held))) body)))
(check (list it (with-it 1 (list (use-it) (with-it 2 it)))) '(outside (1 2)))

(define-syntax dots
  (lambda (form)
    (with-ellipsis :::
      (syntax-case form () ((_ item :::) #''(item ::: ...))))))
(check (dots 1 2) '(1 2 ...))

(define-syntax kind-of
  (lambda (form)
    (syntax-case form ()
      ((_ name) (call-with-values (lambda () (syntax-local-binding #'name))
                  (lambda (kind _) #`'#,(datum->syntax form kind)))))))
(check (let ((x 1)) (list (kind-of x) (kind-of car) (kind-of dots))) '(lexical global macro))

;; What a macro defines for the expander, the rest of its expansion sees.
(define-syntax-rule (define-early name)
  (begin (eval-when (expand load eval) (define hidden 5)) (define (name) hidden)))
(define-early early)
(check (early) 5)

(check (cond ((values 1 2) > => list) ((values 1 2) < => list)) '(1 2))
(check `(1 (unquote 2 3) (unquote-splicing '(4) '(5))) '(1 2 3 4 5))
(define-once once 1)
(define-once once 2)
(check once 1)

(define colour (make-object-property))
(define items (list 1 2 (vector 3)))
(set! (colour items) 'red)
(set! (cadr items) 'two)
(set! (vector-ref (caddr items) 0) 'three)
(check (list (colour items) items) '(red (1 two #(three))))
(check-error wrong-type-arg (set! (length items) 1))

(define ((adder n) m) (+ n m))
(check ((adder 1) 2) 3)
(check (let ((a 0) (rest '(1))) (let-optional rest (a (b a)) (list a b rest))) '(1 0 ()))
(check (let-keywords* '(#:a 1 #:z 2) #t (a (b a)) (list a b)) '(1 1))

(define described (lambda* (a #:optional b) "Text." #((pure . #t)) a))
(check (list (procedure-documentation described) (procedure-property described 'pure))
       '("Text." #t))
(check (map procedure-minimum-arity (list (lambda (a . b) a) cons)) '((1 0 #t) (2 0 #f)))
(check (map thunk? (list list car 1)) '(#t #f #f))

(check (% (+ 1 (abort (lambda (k) (k 2))))) 3)
(check (reset (* 2 (shift k (k (k 3))))) 12)
(check (let* ((x 1) (here (the-environment))) (local-eval '(set! x (+ x 1)) here) x) 2)

;; The variables of a letrec are made before their values, and set again on each return.
(check (letrec ((x (call/cc list))) (if (pair? x) ((car x) (lambda () x)) (eq? (x) x))) #t)
