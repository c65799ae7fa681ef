;;; SRFI 26: cut and cute.

(define-library (srfi srfi-26)
  (import (tercet private))
  (export (rename %cut cut) (rename %cute cute)))
