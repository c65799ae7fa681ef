;; error: Unbound variable: define-structure
(define-structure point x y)
