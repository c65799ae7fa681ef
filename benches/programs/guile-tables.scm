;;; Fills, reads and empties hash tables with keys of three kinds.
;; not for: chez

(define size 200000)

(define (exercise keys store! fetch remove!)
  (let ((table (make-hash-table)))
    (for-each (lambda (key) (store! table key 0)) keys)
    (do ((round 0 (+ round 1))) ((= round 5))
      (for-each (lambda (key) (store! table key (+ (fetch table key 0) 1))) keys))
    (let ((total (hash-fold (lambda (key count total) (+ count total)) 0 table)))
      (for-each (lambda (key) (remove! table key)) keys)
      total)))

(define numbers (map (lambda (n) (* n 7919)) (iota size)))
(define strings (map number->string numbers))

(write (list (exercise numbers hashv-set! hashv-ref hashv-remove!)
             (exercise strings hash-set! hash-ref hash-remove!)
             (exercise (map string->symbol strings) hashq-set! hashq-ref hashq-remove!)
             (exercise (map list numbers) hashq-set! hashq-ref hashq-remove!)))
(newline)
