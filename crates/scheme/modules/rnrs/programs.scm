;;; What R6RS gives a program of its process.

(define-library (rnrs programs)
  (import (tercet private))
  (export command-line exit))
