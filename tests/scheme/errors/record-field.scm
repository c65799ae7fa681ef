;; error: Expected (field [accessor [modifier]]): (x a b c)
;; error: record-field.scm:3:49
(define-record-type point (make-point x) point? (x a b c))
