;; Native code must notice when a variable that it took for a constant changes.
;; stress: 200
(use-modules (check))

(define (step) 1)
(define (count-with change!)
  (do ((i 0 (+ i 1)) (total 0 (+ total (step))))
      ((= i 2000) total)
    (when (= i 1500) (change!))))

(define (reset!) (set! step (lambda () 1)))
(define (ten) 10)

(check (count-with (lambda () (eval '(define step ten) (current-module)))) 6500)
(reset!)
(check (count-with (lambda () (variable-set! (module-variable (current-module) 'step) ten))) 6500)
(reset!)
(check (count-with (lambda () (set! step ten))) 6500)

(define limit 100)
(define (shrinking n) (if (< n limit) (shrinking (+ n 1)) n))
(do ((round 100 (+ round 1))) ((= round 160))
  (set! limit round)
  (check (shrinking 0) round))

(define (later n) (if (zero? n) (defined-later) (later (- n 1))))
(check-error unbound-variable (later 1000))
(define (defined-later) 'found)
(check (later 1000) 'found)
