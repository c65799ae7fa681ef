;;; SRFI 1: making lists, telling their shapes, and taking them apart.

(define (xcons rest item)
  "Returns a pair of ITEM and REST."
  (cons item rest))

(define (list-tabulate length procedure)
  "Returns the results of PROCEDURE on each index below LENGTH."
  (map procedure (iota length)))

(define (circular-list . items)
  "Returns a list that repeats ITEMS for ever."
  (unless (null? items) (set-cdr! (last-pair items) items))
  items)

(define proper-list? list?)

(define (circular-list? object)
  "Returns whether following the cdrs of OBJECT never ends."
  (let next ((slow object) (fast object))
    (and (pair? fast)
         (pair? (cdr fast))
         (or (eq? (cdr slow) (cddr fast)) (next (cdr slow) (cddr fast))))))

(define (dotted-list? object)
  "Returns whether following the cdrs of OBJECT ends in something other than ()."
  (not (or (list? object) (circular-list? object))))

(define (not-pair? object)
  "Returns whether OBJECT is not a pair."
  (not (pair? object)))

(define (null-list? items)
  "Returns whether ITEMS, which must be a list, is empty."
  (cond ((pair? items) #f)
        (else (%check-end "null-list?" items) #t)))

(define (length+ items)
  "Returns the length of ITEMS, or #f if it is circular."
  (and (not (circular-list? items)) (length items)))

(define (first items)
  "Returns the first of ITEMS."
  (car items))

(define (second items)
  "Returns the second of ITEMS."
  (cadr items))

(define (third items)
  "Returns the third of ITEMS."
  (caddr items))

(define (fourth items)
  "Returns the fourth of ITEMS."
  (cadddr items))

(define (fifth items)
  "Returns the fifth of ITEMS."
  (car (list-tail items 4)))

(define (sixth items)
  "Returns the sixth of ITEMS."
  (car (list-tail items 5)))

(define (seventh items)
  "Returns the seventh of ITEMS."
  (car (list-tail items 6)))

(define (eighth items)
  "Returns the eighth of ITEMS."
  (car (list-tail items 7)))

(define (ninth items)
  "Returns the ninth of ITEMS."
  (car (list-tail items 8)))

(define (tenth items)
  "Returns the tenth of ITEMS."
  (car (list-tail items 9)))

(define (last items)
  "Returns the last of ITEMS."
  (car (last-pair items)))

(define (car+cdr pair)
  "Returns the car and the cdr of PAIR."
  (values (car pair) (cdr pair)))

(define take list-head)

(define drop list-tail)

(define (split-at items index)
  "Returns the ITEMS before INDEX, and the rest."
  (values (take items index) (drop items index)))

(define (%pair-count items)
  (do ((items items (cdr items)) (count 0 (+ count 1)))
      ((not (pair? items)) count)))

(define (take-right items count)
  "Returns the last COUNT of ITEMS."
  (drop items (%pair-count (drop items count))))

(define (drop-right items count)
  "Returns all but the last COUNT of ITEMS."
  (take items (%pair-count (drop items count))))

(define (span test items)
  "Returns the leading ITEMS that satisfy TEST, and the rest."
  (let next ((items items) (taken '()))
    (if (and (not (null-list? items)) (test (car items)))
        (next (cdr items) (cons (car items) taken))
        (values (reverse taken) items))))

;; Private, so that a break outside while is an unbound variable.
(define (%break test items)
  "Returns the leading ITEMS that fail TEST, and the rest."
  (span (lambda (item) (not (test item))) items))

(define (take-while test items)
  "Returns the leading ITEMS that satisfy TEST."
  (receive (taken rest) (span test items) taken))

(define (drop-while test items)
  "Returns ITEMS from the first that fails TEST."
  (or (find-tail (lambda (item) (not (test item))) items) '()))

(define (concatenate lists)
  "Appends the LISTS."
  (reduce-right append '() lists))

(define (zip . lists)
  "Returns a list of the first items of LISTS, a list of the second items, and so on."
  (apply map list lists))

(define (%unzip count rows)
  (apply values (list-tabulate count (lambda (index) (map (%cut list-ref <> index) rows)))))

(define (unzip1 rows)
  "Returns the first column of ROWS as a list."
  (%unzip 1 rows))

(define (unzip2 rows)
  "Returns the first 2 columns of ROWS, each as a list."
  (%unzip 2 rows))

(define (unzip3 rows)
  "Returns the first 3 columns of ROWS, each as a list."
  (%unzip 3 rows))

(define (unzip4 rows)
  "Returns the first 4 columns of ROWS, each as a list."
  (%unzip 4 rows))

(define (unzip5 rows)
  "Returns the first 5 columns of ROWS, each as a list."
  (%unzip 5 rows))
