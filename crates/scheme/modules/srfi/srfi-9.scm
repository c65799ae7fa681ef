;;; SRFI 9: record types.

(define-module (srfi srfi-9)
  #:re-export (define-record-type))
