;;; Keeping the stack of the last error.

(define-module (ice-9 save-stack)
  #:export (save-stack stack-saved? the-last-stack))

;; Whether save-stack has saved a stack.
(define stack-saved? #f)

;; A fluid that holds the stack that save-stack saved.
(define the-last-stack (make-fluid))

(define (save-stack . cuts)
  "Puts the current stack in the-last-stack, unless stack-saved? is true."
  (unless stack-saved?
    (fluid-set! the-last-stack (apply make-stack #t cuts))
    (set! stack-saved? #t)))
