;;; The mutation of pairs, in R6RS.

(define-library (rnrs mutable-pairs)
  (import (tercet private))
  (export set-car! set-cdr!))
