;;; R6RS: sorting.

(define-module (rnrs sorting)
  #:version (6)
  #:re-export (list-sort)
  #:export (vector-sort vector-sort!))

(define (vector-sort less? vector)
  "Returns a new vector of the items of VECTOR in order. Equal items keep theirs."
  (sort! (vector-copy vector) less?))

(define (vector-sort! less? vector)
  "Puts the items of VECTOR in order."
  (restricted-vector-sort! vector less? 0 (vector-length vector)))
