;;; Pseudo-random numbers from a state that is optional.

;; The state that random uses when it is given none.
;;
;; Each run starts from the same state, which is the one that Guile starts from.
(define *random-state* (datum->random-state '(multiply-with-carry 2949168711 2705065630)))

(define* (copy-random-state #:optional (state *random-state*))
  "Returns a new state that will give the same numbers as STATE."
  (%copy-random-state state))

(define* (random limit #:optional (state *random-state*))
  "Returns a number from zero up to but not including LIMIT, which is exact if LIMIT is."
  (%random limit state))

(define* (random:uniform #:optional (state *random-state*))
  "Returns an inexact number from zero up to but not including one."
  (%random 1.0 state))

(define* (random:normal #:optional (state *random-state*))
  "Returns a number from the normal distribution with mean 0 and deviation 1."
  (%random-normal state))

(define* (random:exp #:optional (state *random-state*))
  "Returns a number from the exponential distribution with mean 1."
  (- (log (random:uniform state))))

(define* (random:normal-vector! vector #:optional (state *random-state*))
  "Fills VECTOR with independent results of random:normal."
  (array-map! vector (lambda () (random:normal state))))

;; Fills VECTOR with a point in a random direction, at the distance that RADIUS then returns.
(define (%random-direction! vector state radius)
  (random:normal-vector! vector state)
  (let* ((length (sqrt (fold (lambda (x sum) (+ sum (* x x))) 0.0 (array->list vector))))
         (scale (/ (radius) length)))
    (array-map! vector (lambda (x) (* x scale)) vector)))

(define* (random:hollow-sphere! vector #:optional (state *random-state*))
  "Fills VECTOR with a point on the surface of the unit sphere."
  (%random-direction! vector state (const 1.0)))

(define* (random:solid-sphere! vector #:optional (state *random-state*))
  "Fills VECTOR with a point inside the unit sphere."
  (%random-direction! vector state
                      (lambda () (expt (random:uniform state) (/ 1.0 (array-length vector))))))
