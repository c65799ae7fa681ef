;;; Hash tables and hash functions.

(use-modules (check))

(define table (make-hash-table))

(check (list (hash-table? table) (hash-table? '())) '(#t #f))
(check (list (hash-ref table 'a) (hash-ref table 'a 'none)) '(#f none))
(check-error wrong-type-arg (hash-ref '() 'a))

(define (keys)
  (list 'a 1 1.0 (/ 1 3) (expt 7 40) (* 1e300 2) (string #\λ) (list 1 (vector 2)) #:a #\a))

(for-each (lambda (key index) (hash-set! table key index)) (keys) (iota 10))
(check (map (lambda (key) (hash-ref table key)) (keys)) (iota 10))
(check (hash-set! table 'a 'again) 'again)
(check (hash-remove! table 'a) '(a . again))
(check (list (hash-remove! table 'a) (hash-get-handle table 'a)) '(#f #f))

(set-cdr! (hash-create-handle! table "new" 0) 5)
(check (hash-create-handle! table "new" 0) '("new" . 5))
(check (let ((once-wide (string #\λ #\e #\w)))
         (string-set! once-wide 0 #\n)
         (hash-ref table once-wide))
       5)

(hash-clear! table)
(check (hash-ref table "new") #f)

(let ((key (list 'k)))
  (hashq-set! table key 1)
  (set-car! key 'changed)
  (check (list (hashq-ref table key) (hashq-ref table (list 'changed))) '(1 #f))
  (check (cdr (hashq-remove! table key)) 1))

(hashv-set! table (expt 7 40) 'big)
(check (hashv-ref table (expt 7 40)) 'big)

(let ((objects (map list (iota 5000))))
  (for-each (lambda (object) (hashq-set! table object (car object))) objects)
  (check (map (lambda (object) (hashq-ref table object)) objects) (iota 5000)))

(check (map (lambda (key) (hash key 1000)) (keys)) (map (lambda (key) (hash key 1000)) (keys)))
(check (list (hash "a" 1) (hashq 'a 1) (hashv 1.5 1)) '(0 0 0))
(check (string-hash "xaby" 1000 1 3) (string-hash "ab" 1000))
