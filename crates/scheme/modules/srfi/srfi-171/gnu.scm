;;; Guile's additions to SRFI 171.

(define-module (srfi srfi-171 gnu)
  #:use-module (srfi srfi-171)
  #:use-module (srfi srfi-171 meta)
  #:export (tbatch tfold))

(define* (tfold combine #:optional (seed (combine)))
  "Returns a transducer that gives each result of folding COMBINE over its inputs."
  (lambda (reducer)
    (let ((total seed))
      ((tmap (lambda (input) (set! total (combine total input)) total)) reducer))))

(define* (tbatch first #:optional second)
  "Returns a transducer that gives the results of reducing its inputs, starting again whenever that
ends. It takes a reducer, or a transducer and a reducer."
  (lambda (reducer)
    (define collect #f)
    (define batch #f)
    (define (pass-on result)
      (let ((finish collect))
        (set! collect #f)
        (reducer result (finish batch))))
    (case-lambda
      (() (reducer))
      ((result) (reducer (unreduce (ensure-reduced (if collect (pass-on result) result)))))
      ((result input)
       (unless collect
         (set! collect (if second (first second) first))
         (set! batch (collect)))
       (let ((next (collect batch input)))
         (set! batch (unreduce (ensure-reduced next)))
         (if (reduced? next) (pass-on result) result))))))
