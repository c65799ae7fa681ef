;;; SRFI 111: boxes.

(define-module (srfi srfi-111)
  #:export (box box? set-box! unbox))

;; A box holds one value, which can be changed.
(define-record-type box (box value) box?
  (value unbox set-box!))
