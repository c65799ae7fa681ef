;;; The exceptions of R6RS.

(define-library (rnrs exceptions)
  (import (tercet private))
  (export => else guard raise raise-continuable with-exception-handler))
