;; error: inner at tests/scheme/errors/tail-position.scm:4:19
;; error: outer at tests/scheme/errors/tail-position.scm:5:25
;; error: ^^^^^^^^^^^^^^^^^^^^^
(define (inner x) (string-append x "!"))
(define (outer x) (list (inner x)))
(outer 1)
