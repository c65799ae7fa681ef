;;; SRFI 28: basic format strings.

(define-module (srfi srfi-28)
  #:replace (format))

(define (format template . arguments)
  "Returns TEMPLATE with ~a, ~s, ~% and ~~ filled in."
  (apply simple-format #f template arguments))
