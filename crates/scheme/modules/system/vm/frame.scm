;;; The frames of a stack.

(define-module (system vm frame)
  #:export (frame-call-representation))

(define* (frame-call-representation frame #:key top-frame?)
  "Returns the call that FRAME is for. Its arguments are not known, and show as _."
  (cons (or (frame-procedure-name frame) '_) '_))
