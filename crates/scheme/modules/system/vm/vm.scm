;;; Limits on the stack.

(define-library (system vm vm)
  (import (tercet private))
  (export call-with-stack-overflow-handler))
