;;; SRFI 8: receive.

(define-library (srfi srfi-8)
  (import (tercet private))
  (export receive))
