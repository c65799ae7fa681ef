;;; Checks and posts transfers: guard, raise, parameters and dynamic-wind.

(import (scheme base) (scheme write))

(define seed 2024)

(define (random-below limit)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed limit))

(define (show label value)
  (display label)
  (display ": ")
  (write value)
  (newline))

(define-record-type <account>
  (make-account balance)
  account?
  (balance balance set-balance!))

(define-record-type <refusal>
  (make-refusal amount)
  refusal?
  (amount refusal-amount))

(define accounts
  (map (lambda (name) (cons name (make-account 500))) '("ann" "bo" "cyd" "dev" "eli" "flo")))

(define names '#("ann" "bo" "cyd" "dev" "eli" "flo" "ann" "bo" "cyd" "nobody"))
(define overdraft (make-parameter 0))
(define open-transfers 0)
(define tally (map (lambda (outcome) (cons outcome 0)) '(posted refused unknown empty)))

(define (find-account name)
  (cond ((assoc name accounts) => cdr)
        (else (error "no such account" name))))

(define (transfer! from to amount)
  (when (= amount 0) (raise 'empty))
  (when (< (+ (balance from) (overdraft)) amount) (raise (make-refusal amount)))
  (set-balance! from (- (balance from) amount))
  (set-balance! to (+ (balance to) amount))
  'posted)

(define (post! from to amount)
  (guard (problem ((and (refusal? problem) (< (refusal-amount problem) 100))
                   (parameterize ((overdraft 50))
                     (transfer! from to amount))))
    (dynamic-wind (lambda () (set! open-transfers (+ open-transfers 1)))
                  (lambda () (transfer! from to amount))
                  (lambda () (set! open-transfers (- open-transfers 1))))))

(define (random-transfer!)
  (guard (problem ((refusal? problem) 'refused)
                  ((symbol? problem) problem)
                  ((error-object? problem) 'unknown))
    (let* ((from (find-account (vector-ref names (random-below 10))))
           (to (find-account (vector-ref names (random-below 10)))))
      (post! from to (random-below 300)))))

(define transfers 600000)

(do ((count 0 (+ count 1))) ((= count transfers))
  (let ((entry (assq (random-transfer!) tally)))
    (set-cdr! entry (+ (cdr entry) 1))))
(show "outcomes" tally)
(show "balances" (map (lambda (entry) (balance (cdr entry))) accounts))
(show "open" open-transfers)
