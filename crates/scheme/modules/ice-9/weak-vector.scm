;;; Vectors that do not keep their elements alive.

(define-module (ice-9 weak-vector)
  #:use-module (tercet private)
  #:export (list->weak-vector weak-vector)
  #:re-export ((%make-weak-vector . make-weak-vector) (%weak-vector? . weak-vector?)
               (%weak-vector-length . weak-vector-length) (%weak-vector-ref . weak-vector-ref)
               (%weak-vector-set! . weak-vector-set!)))

(define (list->weak-vector items)
  "Returns a weak vector of the list ITEMS."
  (let ((vector (%make-weak-vector (length items) #f)))
    (fold (lambda (item index) (%weak-vector-set! vector index item) (+ index 1)) 0 items)
    vector))

(define (weak-vector . items)
  "Returns a weak vector of ITEMS."
  (list->weak-vector items))
