;;; R6RS: hash tables.

(define-module (rnrs hashtables)
  #:version (6)
  #:use-module (tercet keyed-tables)
  #:use-module ((rnrs base) #:select (assertion-violation))
  #:export (hashtable-clear! hashtable-contains? hashtable-copy hashtable-delete! hashtable-entries
            hashtable-keys hashtable-ref hashtable-set! hashtable-update! make-eq-hashtable
            make-eqv-hashtable make-hashtable)
  #:re-export (string-ci-hash string-hash symbol-hash (hash . equal-hash) (table? . hashtable?)
               (table-hash . hashtable-hash-function) (table-mutable? . hashtable-mutable?)
               (table-same . hashtable-equivalence-function) (table-size . hashtable-size)))

(define* (make-hashtable hash same? #:optional (capacity 0))
  "Returns an empty table that hashes keys with HASH and compares them with SAME?."
  (make-table same? hash (make-hash-table capacity)))

(define* (make-eq-hashtable #:optional (capacity 0))
  "Returns an empty table that compares keys with eq?."
  (make-hashtable #f eq? capacity))

(define* (make-eqv-hashtable #:optional (capacity 0))
  "Returns an empty table that compares keys with eqv?."
  (make-hashtable #f eqv? capacity))

(define (changeable who table)
  (if (table-mutable? table) table (assertion-violation who "The table is immutable" table)))

(define (hashtable-ref table key default)
  "Returns the value for KEY, or else DEFAULT."
  (let ((entry (find-entry table key)))
    (if entry (cdr entry) default)))

(define (hashtable-contains? table key)
  "Returns whether TABLE has an entry for KEY."
  (and (find-entry table key) #t))

(define (hashtable-set! table key value)
  "Makes VALUE the value for KEY."
  (store! (changeable 'hashtable-set! table) key value))

(define (hashtable-update! table key change default)
  "Replaces the value for KEY, or else DEFAULT, with what CHANGE makes of it."
  (store! (changeable 'hashtable-update! table) key (change (hashtable-ref table key default))))

(define (hashtable-delete! table key)
  "Removes any entry for KEY."
  (remove-entry! (changeable 'hashtable-delete! table) key))

(define* (hashtable-clear! table #:optional capacity)
  "Removes every entry."
  (hash-clear! (table-storage (changeable 'hashtable-clear! table))))

(define* (hashtable-copy table #:optional mutable?)
  "Returns a new table like TABLE, which can be changed only if MUTABLE?."
  (copy-table table (and mutable? #t)))

(define (hashtable-keys table)
  "Returns a vector of the keys in TABLE."
  (list->vector (map car (table-entries table))))

(define (hashtable-entries table)
  "Returns a vector of the keys in TABLE, and one of their values."
  (let ((entries (list->vector (table-entries table))))
    (values (vector-map car entries) (vector-map cdr entries))))
