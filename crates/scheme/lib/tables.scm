;;; The procedures on hash tables that take procedures.

(define (hash-fold combine initial table)
  "Folds (COMBINE key value result) over the entries of TABLE."
  (let next ((entries (%hash-table-handles table)) (result initial))
    (if (null? entries)
        result
        (next (cdr entries) (combine (caar entries) (cdar entries) result)))))

(define (hash-for-each procedure table)
  "Calls PROCEDURE with the key and the value of each entry of TABLE."
  (for-each (lambda (entry) (procedure (car entry) (cdr entry))) (%hash-table-handles table)))

(define (hash-map->list procedure table)
  "Returns the results of PROCEDURE on the key and the value of each entry of TABLE."
  (map (lambda (entry) (procedure (car entry) (cdr entry))) (%hash-table-handles table)))

(define (hash-count counts? table)
  "Returns how many entries of TABLE have a key and a value that satisfy COUNTS?."
  (hash-fold (lambda (key value count) (if (counts? key value) (+ count 1) count)) 0 table))
