;;; Procedures on lists, with the names that Common Lisp gives them.

(define-module (ice-9 common-list)
  #:re-export ((any . some) (count . count-if) every (find . find-if) (find-tail . member-if))
  #:export (adjoin and? butlast delete-if! delete-if-not! has-duplicates? intersection notany
                   notevery or? pick pick-mappings reduce-init remove-if remove-if-not
                   set-difference union uniq)
  #:replace ((reduce-left . reduce)))

(define (adjoin item items)
  "Returns ITEMS, with ITEM in front unless it is among them."
  (if (memq item items) items (cons item items)))

(define (union left right)
  "Returns RIGHT, with each item of LEFT that it lacks put in front."
  (if (null? right) left (fold adjoin right left)))

(define (intersection left right)
  "Returns the items of LEFT that are in RIGHT."
  (filter (lambda (item) (memv item right)) left))

(define (set-difference left right)
  "Returns the items of LEFT that are not in RIGHT."
  (remove (lambda (item) (memv item right)) left))

(define (reduce-init combine initial items)
  "Combines INITIAL with the first of ITEMS, that result with the next, and so on."
  (fold (lambda (item result) (combine result item)) initial items))

(define (reduce-left combine items)
  "As reduce-init, starting from the first of ITEMS. Returns no items as they are."
  (if (null? items) items (reduce-init combine (car items) (cdr items))))

(define (notany test . lists)
  "Returns whether TEST is false at every index of LISTS."
  (not (apply any test lists)))

(define (notevery test . lists)
  "Returns whether TEST is false at some index of LISTS."
  (not (apply every test lists)))

(define (and? . objects)
  "Returns whether all of OBJECTS are true."
  (not (memq #f objects)))

(define (or? . objects)
  "Returns whether any of OBJECTS is true."
  (->bool (any identity objects)))

(define (has-duplicates? items)
  "Returns whether two of ITEMS are equal?."
  (and (pair? items) (or (->bool (member (car items) (cdr items))) (has-duplicates? (cdr items)))))

(define (remove-if test items)
  "Returns the ITEMS for which TEST is false."
  (remove test items))

(define (remove-if-not test items)
  "Returns the ITEMS for which TEST is true."
  (filter test items))

(define delete-if! remove-if)
(define delete-if-not! remove-if-not)

(define (butlast items count)
  "Returns ITEMS without the last COUNT."
  (drop-right items (min count (length items))))

(define (pick test items)
  "Returns the ITEMS for which TEST is true, the last first."
  (reverse (filter test items)))

(define (pick-mappings procedure items)
  "Returns the true results of PROCEDURE on ITEMS, the last first."
  (reverse (filter-map procedure items)))

(define (uniq items)
  "Returns ITEMS with only the first of those that are eq?."
  (delete-duplicates items eq?))
