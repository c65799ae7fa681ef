(define total 0)
(define (current) total)
(define-syntax bump! (syntax-rules () ((_ step) (set! total (+ total step)))))
