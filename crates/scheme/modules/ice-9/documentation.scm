;;; Documentation strings.

(define-module (ice-9 documentation)
  #:export (object-documentation))

(define (object-documentation object)
  "Returns the documentation string of OBJECT, or #f."
  (and (procedure? object) (procedure-documentation object)))
