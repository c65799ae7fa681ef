;; error: Macros that call `eval` nest too deeply
;; stress: 1000
(define-syntax again (lambda (form) (eval '(again) (current-module))))
(again)
