;;; The eval of R6RS.

(define-library (rnrs eval)
  (import (tercet private))
  (export environment eval))
