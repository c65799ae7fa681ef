;;; Prompts, with parameters, dynamic-wind and deep stacks.
;; stress: 5000

(use-modules (check) (ice-9 control))

(check (reset (+ 1 (shift k (k (k 1))))) 3)
(check (reset (list (shift k (cons 'a (k 1))) (shift k (cons 'b (k 2))))) '(a b 1 2))
(check (let/ec leave (for-each leave '(1 2))) 1)

(define (capture thunk) (call-with-prompt 'tag thunk identity))
(define (descend depth) (if (= depth 0) (abort-to-prompt 'tag) (+ 1 (descend (- depth 1)))))
(check (let ((deep (capture (lambda () (descend 200000))))) (deep (deep 1))) 400001)

(define inner (make-parameter 0))
(define outer (make-parameter 0))
(define trail '())
(define resume
  (capture (lambda ()
             (dynamic-wind
               (lambda () (set! trail (cons 'in trail)))
               (lambda () (parameterize ((inner 1)) (abort-to-prompt 'tag) (list (inner) (outer))))
               (lambda () (set! trail (cons 'out trail)))))))
(check (parameterize ((inner 2) (outer 3)) (resume)) '(1 3))
(check trail '(out in out in))

(define-syntax failing (lambda (form) (raise 'from-macro)))
(check (guard (e (#t e)) (eval '(failing) (current-module))) 'from-macro)
