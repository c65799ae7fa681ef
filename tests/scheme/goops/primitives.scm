;;; Methods on built-in procedures reach every module, inlined calls included.
;; stress: 2000

(use-modules (check) (oop goops))

(define (total items) (let next ((items items) (sum (car items)))
                        (if (null? (cdr items)) sum (next (cdr items) (+ sum (cadr items))))))

(define-class <money> () (cents #:init-keyword #:cents #:getter cents))
(define (money cents) (make <money> #:cents cents))
(define-method (+ (a <money>) (b <money>)) (money (+ (cents a) (cents b))))
(define-method (< (a <money>) (b <money>)) (< (cents a) (cents b)))
(define-method (equal? (a <money>) (b <money>)) (= (cents a) (cents b)))
(define-method (write (it <money>) port) (format port "#<money ~A>" (cents it)))
(define-method (display (it <money>) port) (format port "~A cents" (cents it)))

(check (total (iota 1000)) 499500)
(check (total (map money (iota 1000))) (money 499500))
(check (apply + (map money '(1 2 3))) (money 6))
(check (map cents (sort (map money '(3 1 2)) <)) '(1 2 3))
(check (equal? (money 1) (money 2)) #f)
(check (format #f "~S ~A" (list (money 1)) (money 2)) "(#<money 1>) 2 cents")
(check (call/cc (lambda (k) (define-method (- (a <money>) b) (k 'left)) (- (money 1) 1))) 'left)
(check-error goops-error (+ (money 1) 1))
(check-error wrong-type-arg (* (money 1) 1))
