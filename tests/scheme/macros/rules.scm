;;; The corners of syntax-rules.

(use-modules (check))

;; The innermost ellipsis steps through a variable of lesser depth.
(define-syntax-rule (label (key ...) (item ...) ...) '((key item) ... ...))
(check (label (a b) (1 2) (3 4)) '((a 1) (b 2) (a 3) (b 4)))

(define-syntax-rule (product (left ...) (right ...)) '((left right ...) ...))
(check (product (1 2) (3 4 5)) '((1 3 4 5) (2 3 4 5)))

(define-syntax rotate (syntax-rules ::: () ((_ ... rest :::) '(rest ::: ...))))
(check (rotate 1 2 3) '(2 3 1))

(define-syntax-rule (ends #(a ... z) b ... y . tail) '(z y tail a ... b ...))
(check (ends #(1 2) 3 4 . 5) '(2 4 5 1 3))

(define-syntax-rule (define-lister name first)
  (define-syntax-rule (name rest (... ...)) (list first rest (... ...))))
(define-lister from-one 1)
(check (from-one 2 3) '(1 2 3))

(define-syntax-rule (define-getter name value) (begin (define hidden value) (define (name) hidden)))
(define-getter one 1)
(define-getter two 2)
(define hidden 3)
(check (list (one) (two) hidden) '(1 2 3))

(check (let ((=> #f)) (cond (1 => 2))) 2)
(check (let () (define-syntax-rule (early) (late)) (define (late) 1) (early)) 1)
(check-error syntax-error (eval '(product (1) 2) (current-module)))
