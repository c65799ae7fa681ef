;;; R6RS: list utilities.

(define-module (rnrs lists)
  #:version (6)
  #:export (assp fold-left)
  #:re-export (assoc assq assv cons* filter find fold-right member memq memv partition
               (any . exists) (every . for-all) (find-tail . memp) (remove . remp) (delq . remq)
               (delv . remv))
  #:re-export-and-replace ((delete . remove)))

(define (assp matches? alist)
  "Returns the first entry of ALIST whose key satisfies MATCHES?, or #f."
  (find (lambda (entry) (matches? (car entry))) alist))

;; Combines a seed with the items of the lists, from the left. The seed is the first argument.
(define fold-left
  (case-lambda
    ((combine initial items) (fold (lambda (item result) (combine result item)) initial items))
    ((combine initial . lists)
     (fold (lambda (items result) (apply combine result items)) initial (apply zip lists)))))
