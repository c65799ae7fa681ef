;;; Hash tables from association lists. The first entry for a key wins.

(define-module (ice-9 hash-table)
  #:export (alist->hash-table alist->hashq-table alist->hashv-table alist->hashx-table))

(define (fill-table add! alist)
  (let ((table (make-hash-table)))
    (for-each (lambda (entry) (add! table (car entry) (cdr entry))) alist)
    table))

(define (alist->hash-table alist)
  "Returns a table of ALIST for hash-ref."
  (fill-table hash-create-handle! alist))

(define (alist->hashq-table alist)
  "Returns a table of ALIST for hashq-ref."
  (fill-table hashq-create-handle! alist))

(define (alist->hashv-table alist)
  "Returns a table of ALIST for hashv-ref."
  (fill-table hashv-create-handle! alist))

(define (alist->hashx-table hash assoc alist)
  "Returns a table of ALIST for hashx-ref with HASH and ASSOC."
  (fill-table (lambda (table key value) (hashx-create-handle! hash assoc table key value)) alist))
