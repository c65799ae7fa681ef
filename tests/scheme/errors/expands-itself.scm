;; error: The expansion nests over 100000 deep
;; stress: 2000

(define-syntax-rule (again) (eval-when (expand) (again)))

(again)
