;;; SRFI 23: error.

(define-library (srfi srfi-23)
  (import (tercet private))
  (export error))
