;; error: #<syntax (broken 1)>
;; error: in-transformer.scm:3:38
(define-syntax broken (lambda (form) (car form)))
(broken 1)
