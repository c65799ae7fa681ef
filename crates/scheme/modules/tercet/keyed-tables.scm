;;; Hash tables that know how to compare their own keys, for SRFI 69 and R6RS.

(define-module (tercet keyed-tables)
  #:use-module (tercet private)
  #:export (copy-table find-entry make-table remove-entry! store! string-ci-hash table-entries
            table-hash table-mutable? table-same table-size table-storage table?))

;; A table has a predicate that compares its keys and a hash function, and may be immutable.
(define-record-type hash-table (new-table storage same hash kind mutable?) table?
  (storage table-storage)
  (same table-same)
  (hash table-hash)
  ;; eq, eqv or equal if the built-in procedures serve, or else a procedure from keys to hashes.
  (kind table-kind)
  (mutable? table-mutable?))

(define (takes-bound? hash)
  (let ((arity (procedure-minimum-arity hash)))
    (> (car arity) 1)))

(define (make-table same? hash storage)
  (new-table storage same? hash
             (cond ((eq? same? eq?) 'eq)
                   ((eq? same? eqv?) 'eqv)
                   ((or (eq? same? string=?)
                        (and (eq? same? equal?) (eq? hash (@ (guile) hash))))
                    'equal)
                   ((takes-bound? hash) (lambda (key) (modulo (hash key %hash-bound) %hash-bound)))
                   (else (lambda (key) (modulo (hash key) %hash-bound))))
             #t))

(define (custom-entry table code key)
  (assoc key (%hash-table-bucket (table-storage table) code) (table-same table)))

(define (find-entry table key)
  (let ((storage (table-storage table)) (kind (table-kind table)))
    (case kind
      ((eq) (hashq-get-handle storage key))
      ((eqv) (hashv-get-handle storage key))
      ((equal) (hash-get-handle storage key))
      (else (custom-entry table (kind key) key)))))

;; Gives KEY the value VALUE in TABLE.
(define (store! table key value)
  (let ((storage (table-storage table)) (kind (table-kind table)))
    (set-cdr! (case kind
                ((eq) (hashq-create-handle! storage key value))
                ((eqv) (hashv-create-handle! storage key value))
                ((equal) (hash-create-handle! storage key value))
                (else (let ((code (kind key)))
                        (or (custom-entry table code key)
                            (%hash-table-add! storage code key value)))))
              value)))

;; Takes the entry for KEY out of TABLE.
(define (remove-entry! table key)
  (let ((storage (table-storage table)) (kind (table-kind table)))
    (case kind
      ((eq) (hashq-remove! storage key))
      ((eqv) (hashv-remove! storage key))
      ((equal) (hash-remove! storage key))
      (else (let* ((code (kind key)) (entry (custom-entry table code key)))
              (when entry (%hash-table-drop! storage code (car entry))))))
    *unspecified*))

(define (table-size table)
  "Returns the number of entries in TABLE."
  (%hash-table-size (table-storage table)))

(define (table-entries table)
  (%hash-table-handles (table-storage table)))

(define (copy-table table mutable?)
  (let* ((old (table-storage table))
         (storage (cond ((weak-key-hash-table? old) (make-weak-key-hash-table))
                        ((weak-value-hash-table? old) (make-weak-value-hash-table))
                        ((doubly-weak-hash-table? old) (make-doubly-weak-hash-table))
                        (else (make-hash-table (table-size table)))))
         (copy (new-table storage (table-same table) (table-hash table) (table-kind table)
                          mutable?)))
    (for-each (lambda (entry) (store! copy (car entry) (cdr entry))) (table-entries table))
    copy))

(define* (string-ci-hash string #:optional (bound %hash-bound))
  "Returns a number below BOUND that is the same for strings that differ only in case."
  (string-hash (string-foldcase string) bound))
