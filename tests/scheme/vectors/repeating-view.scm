;;; A view may repeat elements, but not more of them than could ever be visited.

(use-modules (check))

(define (repeated count)
  (make-shared-array (vector 1) (lambda (index) (list 0)) count))

(check (array->list (repeated 3)) (list 1 1 1))
(check-error out-of-memory (repeated (expt 2 50)))
