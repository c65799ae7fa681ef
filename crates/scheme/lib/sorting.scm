;;; Sorting and merging.

(define (merge left right less?)
  "Merges two sorted lists. Of equal items, those from LEFT come first."
  (let next ((left left) (right right) (merged '()))
    (cond ((null? left) (append-reverse merged right))
          ((null? right) (append-reverse merged left))
          ((less? (car right) (car left)) (next left (cdr right) (cons (car right) merged)))
          (else (next (cdr left) right (cons (car left) merged))))))

(define (sort sequence less?)
  "Returns a new list or vector with the items of SEQUENCE in order. Equal items keep theirs."
  (define (sort-first count items)
    (case count
      ((0) '())
      ((1) (list (car items)))
      (else
       (let ((half (quotient count 2)))
         (merge (sort-first half items)
                (sort-first (- count half) (list-tail items half))
                less?)))))
  (cond ((vector? sequence) (list->vector (sort (vector->list sequence) less?)))
        ((list? sequence) (sort-first (length sequence) sequence))
        (else (%wrong-type "sort" "list or vector" sequence))))

(define (sort! sequence less?)
  "Sorts SEQUENCE, in place if it is a vector, and returns the result."
  (let ((sorted (sort sequence less?)))
    (if (vector? sequence)
        (begin (vector-copy! sequence 0 sorted) sequence)
        sorted)))

(define stable-sort sort)

(define stable-sort! sort!)

(define sort-list sort)

(define (list-sort less? items)
  "Returns a new list of the ITEMS in order."
  (sort items less?))

(define (sorted? sequence less?)
  "Returns whether no item of the list or vector SEQUENCE is less than the one before it."
  (let ((items (if (vector? sequence) (vector->list sequence) sequence)))
    (or (null? items) (not (any less? (cdr items) items)))))
