;;; The control structures of R6RS.

(define-library (rnrs control)
  (import (tercet private))
  (export case-lambda do unless when))
