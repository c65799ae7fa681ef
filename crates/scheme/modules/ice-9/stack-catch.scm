;;; A catch that keeps the stack.

(define-module (ice-9 stack-catch)
  #:use-module (ice-9 save-stack)
  #:export (stack-catch))

(define (stack-catch key thunk handler)
  "As catch, but first saves the stack of the throw in the-last-stack."
  (catch key thunk handler (lambda _ (save-stack))))
