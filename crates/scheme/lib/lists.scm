;;; The list procedures that take procedures.

(define (%check-end who end)
  (unless (null? end) (%wrong-type who "list" end)))

;; The cars of LISTS, or #f if any has ended.
(define (%cars who lists)
  (cond ((null? lists) '())
        ((pair? (car lists))
         (let ((others (%cars who (cdr lists))))
           (and others (cons (caar lists) others))))
        (else (%check-end who (car lists)) #f)))

(define (%cdrs lists)
  (if (null? lists) '() (cons (cdar lists) (%cdrs (cdr lists)))))

;; A loop can be inlined with its procedure, where recursion cannot. It builds its results backward
;; and copies them, since a continuation may come back and must find them unchanged.
(define-syntax-rule (%reversed results)
  (let next ((rest results) (done '()))
    (if (pair? rest) (next (cdr rest) (cons (car rest) done)) done)))

(define map
  (case-lambda
    "Returns the results of PROCEDURE on the items of the lists, up to the end of the shortest."
    ((procedure items)
     (let next ((items items) (results '()))
       (if (pair? items)
           (let ((result (procedure (car items))))
             (next (cdr items) (cons result results)))
           (if (null? items) (%reversed results) (%wrong-type "map" "list" items)))))
    ((procedure items others)
     (let next ((items items) (others others) (results '()))
       (if (and (pair? items) (pair? others))
           (let ((result (procedure (car items) (car others))))
             (next (cdr items) (cdr others) (cons result results)))
           (let ((end (if (pair? items) others items)))
             (if (null? end) (%reversed results) (%wrong-type "map" "list" end))))))
    ((procedure items . more)
     (let next ((lists (cons items more)))
       (let ((arguments (%cars "map" lists)))
         (if arguments
             (let ((result (apply procedure arguments)))
               (cons result (next (%cdrs lists))))
             '()))))))

(define map-in-order map)

(define for-each
  (case-lambda
    "Calls PROCEDURE on the items of the lists in order, up to the end of the shortest."
    ((procedure items)
     (let next ((items items))
       (cond ((pair? items) (procedure (car items)) (next (cdr items)))
             ((not (null? items)) (%wrong-type "for-each" "list" items)))))
    ((procedure items others)
     (let next ((items items) (others others))
       (if (and (pair? items) (pair? others))
           (begin
             (procedure (car items) (car others))
             (next (cdr items) (cdr others)))
           (%check-end "for-each" (if (pair? items) others items)))))
    ((procedure items . more)
     (let next ((lists (cons items more)))
       (let ((arguments (%cars "for-each" lists)))
         (when arguments
           (apply procedure arguments)
           (next (%cdrs lists))))))))

(define (filter keep? items)
  "Returns the ITEMS that satisfy KEEP?, in order."
  (let next ((items items) (kept '()))
    (if (pair? items)
        (next (cdr items) (if (keep? (car items)) (cons (car items) kept) kept))
        (begin (%check-end "filter" items) (reverse kept)))))

(define member
  (case-lambda
    "Returns the first tail of ITEMS whose car is the same as OBJECT, or #f."
    ((object items) (%member object items))
    ((object items same?)
     (let next ((items items))
       (cond ((null? items) #f)
             ((same? object (car items)) items)
             (else (next (cdr items))))))))

(define assoc
  (case-lambda
    "Returns the first pair in ENTRIES whose car is the same as KEY, or #f."
    ((key entries) (%assoc key entries))
    ((key entries same?)
     (let ((tail (member key entries (lambda (key entry) (same? key (car entry))))))
       (and tail (car tail))))))

(define* (iota count #:optional (start 0) (step 1))
  "Returns a list of COUNT numbers, from START in steps of STEP."
  (unless (and (integer? count) (>= count 0)) (%wrong-type "iota" "count" count))
  (or (and (exact? count) (%iota count start step))
      (map (lambda (index) (+ start (* (if (exact? count) index (exact->inexact index)) step)))
           (%iota (inexact->exact count)))))
