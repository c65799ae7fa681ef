;;; Circular keys, and the primitives beneath the procedures that walk a table.

(use-modules (check) (tercet private))

(define (ring . items)
  (set-cdr! (last-pair items) items)
  items)

(define table (make-hash-table))

(hash-set! table (ring 1 2) 'found)
(check (hash-ref table (ring 1 2 1 2)) 'found)
(check (%hash-table-size table) 1)

(set-cdr! (car (%hash-table-handles table)) 'changed)
(check (hash-ref table (ring 1 2)) 'changed)

(hash-remove! table (ring 1 2))
(check (list (%hash-table-size table) (%hash-table-handles table)) '(0 ()))
(check-error out-of-range (hash 'a 0))
