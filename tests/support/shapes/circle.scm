;;; A module in Scheme, for Janet to import.

(define-module (shapes circle)
  #:use-module (srfi srfi-9)
  #:export (diameter make-circle))

(define-record-type <circle>
  (make-circle radius)
  circle?
  (radius circle-radius))

(define (diameter circle)
  (* 2 (circle-radius circle)))
