;;; Searching an association list by value.

(define-module (ice-9 list)
  #:export (rassoc rassq rassv))

(define (searcher same?)
  (lambda (value alist)
    "Returns the first entry of ALIST whose cdr is VALUE, or #f."
    (find (lambda (entry) (same? (cdr entry) value)) alist)))

(define rassoc (searcher equal?))
(define rassv (searcher eqv?))
(define rassq (searcher eq?))
