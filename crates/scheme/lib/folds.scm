;;; SRFI 1: folding, filtering and searching.

(define fold
  (case-lambda
    "Folds (COMBINE item ... result) over the lists from the left."
    ((combine initial items)
     (let next ((items items) (result initial))
       (if (pair? items)
           (next (cdr items) (combine (car items) result))
           (if (null? items) result (%wrong-type "fold" "list" items)))))
    ((combine initial items . more)
     (fold (%with-row combine) initial (apply zip items more)))))

(define (%with-row combine)
  (lambda (row result) (apply combine (append row (list result)))))

(define fold-right
  (case-lambda
    "Folds (COMBINE item ... result) over the lists from the right."
    ((combine initial items) (fold combine initial (reverse items)))
    ((combine initial items . more)
     (fold-right (%with-row combine) initial (apply zip items more)))))

(define (reduce combine default items)
  "Folds ITEMS from the left, starting with the first. Returns DEFAULT if there are none."
  (if (null? items) default (fold combine (car items) (cdr items))))

(define (reduce-right combine default items)
  "Folds ITEMS from the right, starting with the last. Returns DEFAULT if there are none."
  (reduce combine default (reverse items)))

(define (pair-for-each procedure items . more)
  "Calls PROCEDURE on the lists, then on their cdrs, and so on. It may change those cdrs."
  (let next ((lists (cons items more)))
    (when (%cars "pair-for-each" lists)
      (let ((rests (%cdrs lists)))
        (apply procedure lists)
        (next rests)))))

(define (pair-fold combine result . lists)
  "Folds (COMBINE tail ... result) over the tails of LISTS, longest first."
  (if (%cars "pair-fold" lists)
      (let ((rests (%cdrs lists)))
        (apply pair-fold combine ((%with-row combine) lists result) rests))
      result))

(define (pair-fold-right combine initial . lists)
  "Folds (COMBINE tail ... result) over the tails of LISTS, shortest first."
  (if (%cars "pair-fold-right" lists)
      ((%with-row combine) lists (apply pair-fold-right combine initial (%cdrs lists)))
      initial))

(define* (unfold stop? item step seed #:optional (tail (const '())))
  "Returns ITEM of SEED and of each STEP from it until STOP?, followed by TAIL of the last seed."
  (let next ((seed seed) (items '()))
    (if (stop? seed)
        (append-reverse items (tail seed))
        (let ((items (cons (item seed) items)))
          (next (step seed) items)))))

(define* (unfold-right stop? item step seed #:optional (tail '()))
  "Returns what unfold would in reverse, followed by TAIL."
  (append-reverse (unfold stop? item step seed) tail))

(define (append-map procedure . lists)
  "Appends the results of PROCEDURE on the items of LISTS."
  (concatenate (apply map procedure lists)))

(define (filter-map procedure . lists)
  "Returns the true results of PROCEDURE on the items of LISTS."
  (filter identity (apply map procedure lists)))

(define count
  (case-lambda
    "Returns how many items of the lists satisfy TEST."
    ((test items) (fold (lambda (item total) (if (test item) (+ total 1) total)) 0 items))
    ((test items . more) (length (apply filter-map test items more)))))

(define filter! filter)

(define (remove drop? items)
  "Returns the ITEMS that do not satisfy DROP?, in order."
  (filter (lambda (item) (not (drop? item))) items))

(define (partition test items)
  "Returns the ITEMS that satisfy TEST, and those that do not."
  (let next ((items items) (passed '()) (failed '()))
    (cond ((null-list? items) (values (reverse passed) (reverse failed)))
          ((test (car items)) (next (cdr items) (cons (car items) passed) failed))
          (else (next (cdr items) passed (cons (car items) failed))))))

(define (find-tail test items)
  "Returns the first tail of ITEMS whose car satisfies TEST, or #f."
  (let next ((items items))
    (cond ((not (pair? items)) (%check-end "find-tail" items) #f)
          ((test (car items)) items)
          (else (next (cdr items))))))

(define (find test items)
  "Returns the first of ITEMS that satisfies TEST, or #f."
  (let ((tail (find-tail test items)))
    (and tail (car tail))))

;; Joins the results of TEST with JOIN, which is and or or. The last call is a tail call.
(define-syntax %search
  (syntax-rules ()
    ((_ who documentation join)
     (case-lambda
       documentation
       ((test items)
        (let next ((items items))
          (cond ((not (pair? items)) (%check-end who items) (join))
                ((null? (cdr items)) (test (car items)))
                (else (join (test (car items)) (next (cdr items)))))))
       ((test items . more)
        (let next ((row (%cars who (cons items more))) (lists (cons items more)))
          (if row
              (let* ((rests (%cdrs lists)) (following (%cars who rests)))
                (if following (join (apply test row) (next following rests)) (apply test row)))
              (join))))))))

(define any
  (%search "any" "Returns the first true result of TEST on the items of the lists, or #f." or))

(define every
  (%search "every" "Returns #f if TEST fails on items of the lists, or else its last result." and))

(define (list-index test items . more)
  "Returns the index of the first items of the lists that satisfy TEST, or #f. Given a list and
an object, as in Guile's core, returns the index of that object."
  (if (procedure? test)
      (let next ((lists (cons items more)) (index 0))
        (let ((row (%cars "list-index" lists)))
          (and row (if (apply test row) index (next (%cdrs lists) (+ index 1))))))
      (list-index (lambda (item) (eq? item items)) test)))
