;;; The mutation of strings, in R6RS.

(define-library (rnrs mutable-strings)
  (import (tercet private))
  (export string-fill! string-set!))
