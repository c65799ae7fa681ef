;;; Sorting and merging. Every sort here is the same stable merge sort of a vector.

(define (merge left right less?)
  "Merges two sorted lists. Of equal items, those from LEFT come first."
  (let next ((left left) (right right) (merged '()))
    (cond ((null? left) (append-reverse! merged right))
          ((null? right) (append-reverse! merged left))
          ((less? (car right) (car left)) (next left (cdr right) (cons (car right) merged)))
          (else (next (cdr left) right (cons (car left) merged))))))

(define merge! merge)

(define (%insertion-sort! items start end less?)
  (do ((index (+ start 1) (+ index 1)))
      ((>= index end))
    (let ((item (vector-ref items index)))
      (let sink ((hole index))
        (cond ((and (> hole start) (less? item (vector-ref items (- hole 1))))
               (vector-set! items hole (vector-ref items (- hole 1)))
               (sink (- hole 1)))
              (else (vector-set! items hole item)))))))

;; Merges two neighbouring runs of SOURCE, neither of them empty, into the same places of TARGET.
(define (%merge-runs! source target start middle end less?)
  (define (copy-rest! from stop at)
    (when (< from stop)
      (vector-set! target at (vector-ref source from))
      (copy-rest! (+ from 1) stop (+ at 1))))
  (let next ((left start) (right middle) (at start))
    (cond ((= left middle) (copy-rest! right end at))
          ((= right end) (copy-rest! left middle at))
          (else
           (let ((first (vector-ref source left))
                 (second (vector-ref source right)))
             (cond ((less? second first)
                    (vector-set! target at second)
                    (next left (+ right 1) (+ at 1)))
                   (else
                    (vector-set! target at first)
                    (next (+ left 1) right (+ at 1)))))))))

;; Sorts a range of TARGET. SPARE has the same items there, and the two swap roles at each level.
(define (%merge-sort! target spare start end less?)
  (if (<= (- end start) 5)
      (%insertion-sort! target start end less?)
      (let ((middle (ash (+ start end) -1)))
        (%merge-sort! spare target start middle less?)
        (%merge-sort! spare target middle end less?)
        (%merge-runs! spare target start middle end less?))))

;; Sorts a vector that nothing else refers to, and returns it.
(define (%sort-items! items less?)
  (unless (%sort-fixnums! items less?)
    (%merge-sort! items (vector-copy items) 0 (vector-length items) less?))
  items)

;; A new vector of the items of a list or of an array of one dimension.
(define (%sequence-items who sequence)
  (cond ((vector? sequence) (vector-copy sequence))
        ((list? sequence) (list->vector sequence))
        ((and (array? sequence) (= (array-rank sequence) 1)) (list->vector (array->list sequence)))
        (else (%wrong-type who "list or vector" sequence))))

(define (sort sequence less?)
  "Returns a copy of SEQUENCE, a list or any kind of vector, in order. Equal items keep theirs."
  (cond ((vector? sequence) (%sort-items! (vector-copy sequence) less?))
        ((array? sequence) (sort! (%array-copy sequence) less?))
        (else (vector->list (%sort-items! (%sequence-items "sort" sequence) less?)))))

;; The work is done on a copy, so that a jump out of LESS? loses no item.
(define (sort! sequence less?)
  "Puts the items of SEQUENCE, a list or any kind of vector, in order, and returns it."
  (let ((items (%sort-items! (%sequence-items "sort!" sequence) less?)))
    (cond ((vector? sequence) (vector-copy! sequence 0 items))
          ((array? sequence)
           (%for-each-element (n sequence) (%array-set-nth! sequence (vector-ref items n) n)))
          (else
           (do ((rest sequence (cdr rest))
                (index 0 (+ index 1)))
               ((null? rest))
             (set-car! rest (vector-ref items index)))))
    sequence))

(define stable-sort sort)

(define stable-sort! sort!)

(define sort-list sort)

(define sort-list! sort!)

(define (list-sort less? items)
  "Returns a new list of the ITEMS in order."
  (sort items less?))

(define (restricted-vector-sort! vector less? start end)
  "Puts the items of VECTOR from START to END in order."
  (%check-range "restricted-vector-sort!" (array-length vector) start end)
  (sort! (make-shared-array vector list (list start (- end 1))) less?)
  *unspecified*)

(define (sorted? sequence less?)
  "Returns whether no item of SEQUENCE is less than the one before it."
  (let ((items (if (vector? sequence) sequence (%sequence-items "sorted?" sequence))))
    (let next ((index 1))
      (or (>= index (vector-length items))
          (and (not (less? (vector-ref items index) (vector-ref items (- index 1))))
               (next (+ index 1)))))))
