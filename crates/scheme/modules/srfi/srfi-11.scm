;;; SRFI 11: let-values.

(define-library (srfi srfi-11)
  (import (tercet private))
  (export let*-values let-values))
