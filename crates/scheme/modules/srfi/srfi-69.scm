;;; SRFI 69: hash tables.

(define-module (srfi srfi-69)
  #:use-module (tercet keyed-tables)
  #:export (alist->hash-table hash-table->alist hash-table-copy hash-table-exists? hash-table-fold
            hash-table-keys hash-table-merge! hash-table-ref hash-table-ref/default
            hash-table-update! hash-table-update!/default hash-table-values hash-table-walk)
  #:replace (make-hash-table)
  #:re-export (hash string-ci-hash string-hash (hashq . hash-by-identity)
               (remove-entry! . hash-table-delete!) (store! . hash-table-set!)
               (table-hash . hash-table-hash-function) (table-size . hash-table-size)
               (table-same . hash-table-equivalence-function))
  #:re-export-and-replace ((table? . hash-table?)))

(define (usual-hash same?)
  (cond ((eq? same? eq?) hashq)
        ((eq? same? eqv?) hashv)
        ((eq? same? string=?) string-hash)
        ((eq? same? string-ci=?) string-ci-hash)
        (else hash)))

(define* (make-hash-table #:optional (same? equal?) (hash (usual-hash same?)) #:key weak
                          #:rest ignored)
  "Returns an empty table that compares keys with SAME?. WEAK may be key, value or key-or-value."
  (make-table same? hash (case weak
                           ((#f) ((@ (guile) make-hash-table)))
                           ((key) (make-weak-key-hash-table))
                           ((value) (make-weak-value-hash-table))
                           ((key-or-value) (make-doubly-weak-hash-table))
                           (else (error "Invalid weak hash table type" weak)))))

(define (alist->hash-table alist . options)
  "Returns a table of ALIST, in which the first entry for a key wins."
  (let ((table (apply make-hash-table options)))
    (for-each (lambda (entry)
                (unless (find-entry table (car entry)) (store! table (car entry) (cdr entry))))
              alist)
    table))

(define* (hash-table-ref table key #:optional missing)
  "Returns the value for KEY, or else what the thunk MISSING returns."
  (cond ((find-entry table key) => cdr)
        (missing (missing))
        (else (error "Key not in table" key table))))

(define (hash-table-ref/default table key default)
  "Returns the value for KEY, or else DEFAULT."
  (let ((entry (find-entry table key)))
    (if entry (cdr entry) default)))

(define (hash-table-exists? table key)
  "Returns whether TABLE has an entry for KEY."
  (and (find-entry table key) #t))

(define* (hash-table-update! table key change #:optional missing)
  "Replaces the value for KEY, or else what MISSING returns, with what CHANGE makes of it."
  (store! table key (change (hash-table-ref table key missing))))

(define (hash-table-update!/default table key change default)
  "Replaces the value for KEY, or else DEFAULT, with what CHANGE makes of it."
  (store! table key (change (hash-table-ref/default table key default))))

(define (hash-table-fold table combine initial)
  "Folds (COMBINE key value result) over TABLE."
  (hash-fold combine initial (table-storage table)))

(define (hash-table-walk table procedure)
  "Calls PROCEDURE on each key and its value."
  (hash-for-each procedure (table-storage table)))

(define (hash-table-keys table)
  "Returns a list of the keys in TABLE."
  (map car (table-entries table)))

(define (hash-table-values table)
  "Returns a list of the values in TABLE."
  (map cdr (table-entries table)))

(define (hash-table->alist table)
  "Returns a new association list of the entries in TABLE."
  (alist-copy (table-entries table)))

(define (hash-table-copy table)
  "Returns a new table like TABLE."
  (copy-table table #t))

(define (hash-table-merge! table other)
  "Stores the entries of OTHER in TABLE, and returns TABLE."
  (hash-table-walk other (lambda (key value) (store! table key value)))
  table)
