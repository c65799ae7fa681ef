;;; SRFI 111: boxes.

(define-module (srfi srfi-111)
  #:export (box box? set-box! unbox))

(define-record-type box (box value) box?
  (value unbox set-box!))
