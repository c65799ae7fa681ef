;;; Random numbers are in range, spread over it, and repeatable.
;; stress: 100

(use-modules (check))

(define (draws limit) (list-tabulate 100 (lambda (_) (random limit))))
(define (spans? limit)
  (let ((numbers (draws limit)))
    (< -1 (apply min numbers) (/ limit 4) (* limit 3/4) (apply max numbers) limit)))

(check (sort (delete-duplicates (draws 3)) <) '(0 1 2))
(check (map spans? (list 1000 2.5 (expt 10 30))) '(#t #t #t))
(check (random 1) 0)
(check-error out-of-range (random 0))

(define (from seed)
  (set! *random-state* (seed->random-state seed))
  (draws 1000))
(check (list (equal? (from 1) (from 1)) (equal? (from 1) (from 2))) '(#t #f))

;; These are the numbers that Guile gives.
(let ((state (datum->random-state '(multiply-with-carry 123456789 987654321))))
  (check (map (lambda (limit) (random limit (copy-random-state state)))
              (list 100 (expt 10 15) (expt 10 30) 1.0))
         '(78 741409096078720 90610203425196374443212903013 0.7570508423547605)))
(check (random-state->datum (seed->random-state "abcdefghi"))
       '(multiply-with-carry 1684234954 1751606885))
