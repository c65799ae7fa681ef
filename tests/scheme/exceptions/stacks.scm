;;; Stacks as objects, and continuation barriers.
;; stress: 500

(use-modules (check))

(define (names stack)
  (map (lambda (index) (frame-procedure-name (stack-ref stack index))) (iota 2)))

(define (inner take) (list (take)))
(define (outer take) (car (inner take)))

(check (names (outer (lambda () (make-stack #t)))) '(inner outer))
(check (names (make-stack (outer (lambda () (call/cc identity))))) '(inner outer))
(check (stack-id (start-stack 'mine (make-stack #t))) 'mine)

(check (call/cc (lambda (leave)
                  (with-continuation-barrier
                   (lambda () (catch 'misc-error (lambda () (leave 'left)) (const 'stopped))))))
       'stopped)
(check (with-error-to-string (lambda () (with-continuation-barrier (lambda () (error "Oops")))))
       "Oops\n")
