;;; Procedures that make and call procedures.

(define (identity object)
  "Returns OBJECT."
  object)

(define (const . results)
  "Returns a procedure that ignores its arguments and returns RESULTS."
  (lambda _ (apply values results)))

(define (negate test)
  "Returns a procedure that gives the opposite of TEST."
  (lambda arguments (not (apply test arguments))))

(define (compose outer . inner)
  "Returns a procedure that calls the last of these procedures, and each on the next one's values."
  (if (null? inner)
      outer
      (let ((inner (apply compose inner)))
        (lambda arguments (call-with-values (lambda () (apply inner arguments)) outer)))))

(define (and=> value procedure)
  "Returns the result of PROCEDURE on VALUE, or #f if VALUE is false."
  (and value (procedure value)))
