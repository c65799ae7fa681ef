;;; SRFI 171: what transducers are written with.

(define-module (srfi srfi-171 meta)
  #:export (bytevector-u8-reduce ensure-reduced generator-reduce list-reduce port-reduce
            preserving-reduced reduced reduced? string-reduce unreduce vector-reduce))

;; A reduced value is one that ends a reduction early.
(define-record-type <reduced> (reduced value) reduced?
  (value unreduce))

(define (ensure-reduced value)
  "Returns VALUE, marked as the end of a reduction if it is not already."
  (if (reduced? value) value (reduced value)))

(define (preserving-reduced reducer)
  "Returns a REDUCER for an inner reduction, whose early end also ends the outer one."
  (lambda (result input)
    (let ((result (reducer result input)))
      (if (reduced? result) (reduced result) result))))

(define-syntax-rule (reduce-over reducer seed (state start step) done? input)
  (let next ((result seed) (state start))
    (if done?
        result
        (let ((result (reducer result input)))
          (if (reduced? result) (unreduce result) (next result step))))))

(define (list-reduce reducer seed items)
  "Folds (REDUCER result item) over ITEMS, until they end or it returns a reduced value."
  (reduce-over reducer seed (rest items (cdr rest)) (null? rest) (car rest)))

(define (generator-reduce reducer seed generate)
  "Like list-reduce, over what GENERATE returns before the end of file."
  (reduce-over reducer seed (item (generate) (generate)) (eof-object? item) item))

(define (port-reduce reducer seed reader port)
  "Like list-reduce, over what READER reads from PORT."
  (generator-reduce reducer seed (lambda () (reader port))))

(define (indexed-reduce size ref)
  (lambda (reducer seed items)
    (reduce-over reducer seed (index 0 (+ index 1)) (= index (size items)) (ref items index))))

;; Reduces the items of the kind of sequence that the name tells, until a result is reduced.
(define vector-reduce (indexed-reduce vector-length vector-ref))
(define string-reduce (indexed-reduce string-length string-ref))
(define bytevector-u8-reduce (indexed-reduce bytevector-length bytevector-u8-ref))
