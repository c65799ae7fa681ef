;;; SRFI 16: case-lambda.

(define-library (srfi srfi-16)
  (import (tercet private))
  (export case-lambda))
