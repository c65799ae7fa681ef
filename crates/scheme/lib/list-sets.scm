;;; SRFI 1: deletion, association lists, and lists as sets.

(define delete
  (case-lambda
    "Returns ITEMS without those that are the same as OBJECT."
    ((object items) (%delete object items))
    ((object items same?) (remove (lambda (item) (same? object item)) items))))

(define delete!
  (case-lambda
    "Returns ITEMS without those that are the same as OBJECT. It may change ITEMS."
    ((object items) (%delete! object items))
    ((object items same?) (delete object items same?))))

(define* (delete-duplicates items #:optional (same? equal?))
  "Returns ITEMS without any that is the same as an earlier one."
  (reverse (%adjoin same? '() items)))

(define alist-cons acons)

(define (alist-copy entries)
  "Returns a copy of ENTRIES with a new pair for each."
  (map (lambda (entry) (if (pair? entry) (cons (car entry) (cdr entry)) entry)) entries))

(define* (alist-delete key entries #:optional (same? equal?))
  "Returns ENTRIES without those whose car is the same as KEY."
  (remove (lambda (entry) (same? key (car entry))) entries))

(define (%neighbours? related? items)
  (or (null? items) (and (every related? items (cdr items)) #t)))

(define (list= same? . lists)
  "Returns whether LISTS have the same items in the same order."
  (%neighbours? (lambda (a b) (and (= (length a) (length b)) (every same? a b))) lists))

(define (%subset? same? small large)
  (every (lambda (item) (member item large same?)) small))

(define (lset<= same? . sets)
  "Returns whether each of SETS is a subset of the next."
  (%neighbours? (lambda (a b) (%subset? same? a b)) sets))

(define (lset= same? . sets)
  "Returns whether SETS have the same items."
  (%neighbours? (lambda (a b) (and (%subset? same? a b) (%subset? (lambda (b a) (same? a b)) b a)))
                sets))

(define (%adjoin same? set items)
  (fold (lambda (item set) (if (any (lambda (old) (same? old item)) set) set (cons item set)))
        set items))

(define (lset-adjoin same? set . items)
  "Returns SET with each of ITEMS that it lacks added at the front."
  (%adjoin same? set items))

(define (lset-union same? . sets)
  "Returns the items that are in any of SETS."
  (reduce (lambda (set union) (if (null? union) set (%adjoin same? union set))) '() sets))

(define (lset-intersection same? set . others)
  "Returns the items of SET that are in all the OTHERS."
  (filter (lambda (item) (every (lambda (other) (member item other same?)) others)) set))

(define (lset-diff+intersection same? set . others)
  "Returns the items of SET that are in none of the OTHERS, and the rest."
  (unless (procedure? same?) (%wrong-type "lset-diff+intersection" "procedure" same?))
  (partition (lambda (item) (not (any (lambda (other) (member item other same?)) others))) set))

(define (lset-difference same? set . others)
  "Returns the items of SET that are in none of the OTHERS."
  (receive (difference rest) (apply lset-diff+intersection same? set others) difference))

(define (lset-xor same? . sets)
  "Returns the items that are in an odd number of SETS."
  (reduce (lambda (b a) (append (lset-difference same? a b) (lset-difference same? b a))) '() sets))
