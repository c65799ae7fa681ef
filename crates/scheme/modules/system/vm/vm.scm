;;; Calls into the VM, and limits on its stack.

(define-module (system vm vm)
  #:re-export (call-with-stack-overflow-handler)
  #:export (call-with-vm))

(define (call-with-vm procedure . arguments)
  "Calls PROCEDURE with ARGUMENTS. There is only one engine to do that with."
  (apply procedure arguments))
