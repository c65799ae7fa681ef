;;; SRFI 39: parameters.

(define-module (srfi srfi-39)
  #:re-export (make-parameter parameterize))
