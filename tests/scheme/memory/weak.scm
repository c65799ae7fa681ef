;;; Weak tables, weak vectors and guardians.
;; stress: 200

(use-modules (check) (ice-9 weak-vector))

(define (size table) (hash-count (const #t) table))
(define kept (list 'kept))

(define by-key (make-weak-key-hash-table))
(define by-value (make-weak-value-hash-table))
(define by-both (make-doubly-weak-hash-table))
(for-each (lambda (table)
            (hashq-set! table kept (list 1))
            (hashq-set! table (list 2) kept)
            (hashq-set! table 'name 3))
          (list by-key by-value by-both))
(gc)
(check (map size (list by-key by-value by-both)) '(2 2 1))
(check (hashq-ref by-key kept) '(1))

;; A value that refers to its own key does not keep it, but a chain from a live key all stays.
(define chain (make-weak-key-hash-table))
(let ((key (list 'self))) (hashq-set! chain key (vector key)))
(define start (fold (lambda (n next) (let ((key (list n))) (hashq-set! chain key next) key))
                    'end
                    (iota 2000)))
(gc)
(check (size chain) 2000)
(set! start #f)
(gc)
(check (size chain) 0)

(define weak (weak-vector kept (list 'lost) 7))
(gc)
(check (map (lambda (index) (weak-vector-ref weak index)) '(0 1 2)) '((kept) #f 7))

(define guardian (make-guardian))
(guardian kept)
(guardian (list 'saved (string #\a)))
(gc)
(check (let* ((first (guardian)) (second (guardian))) (list first second)) '((saved "a") #f))

(define folded (make-hash-table))
(define (assoc-folded key entries) (assoc key entries string-ci=?))
(define (hash-folded key bound) (string-hash (string-foldcase key) bound))
(hashx-set! hash-folded assoc-folded folded "Key" 1)
(check (hashx-ref hash-folded assoc-folded folded "KEY") 1)
(check (hashx-remove! hash-folded assoc-folded folded "key") '("Key" . 1))
(check (size folded) 0)

(define has-collected? #f)
(add-hook! after-gc-hook (lambda () (set! has-collected? #t)))
(gc)
(check has-collected? #t)
