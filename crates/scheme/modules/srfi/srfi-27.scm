;;; SRFI 27: sources of random bits.

(define-module (srfi srfi-27)
  #:use-module (srfi srfi-9)
  #:export (random-integer random-real default-random-source make-random-source random-source?
            random-source-state-ref random-source-state-set! random-source-randomize!
            random-source-pseudo-randomize! random-source-make-integers random-source-make-reals))

;; A random source is a stream of random bits.
(define-record-type <random-source>
  (state->source state)
  random-source?
  (state source-state set-source-state!))

(define (make-random-source)
  "Returns a new source, which always starts in the same state."
  (state->source (seed->random-state 0)))

(define (random-source-state-ref source)
  "Returns the state of SOURCE, as a datum that can be written and read."
  (random-state->datum (source-state source)))

(define (random-source-state-set! source datum)
  "Puts SOURCE in the state that random-source-state-ref gave."
  (set-source-state! source (datum->random-state datum)))

(define (random-source-randomize! source)
  "Puts SOURCE in a state that cannot be foreseen."
  (set-source-state! source (random-state-from-platform)))

(define (random-source-pseudo-randomize! source i j)
  "Puts SOURCE in a state that depends only on the natural numbers I and J."
  (define (interleave even odd)
    (if (= even odd 0) 0 (+ (logand even 1) (* 2 (interleave odd (quotient even 2))))))
  (set-source-state! source (seed->random-state (interleave j i))))

(define (random-source-make-integers source)
  "Returns a procedure that draws from SOURCE an integer from zero up to its argument."
  (lambda (limit) (random limit (source-state source))))

(define* (random-source-make-reals source #:optional unit)
  "Returns a procedure that draws from SOURCE a float strictly between zero and one."
  (lambda ()
    (let draw ()
      (let ((x (random:uniform (source-state source))))
        (if (< 0.0 x 1.0) x (draw))))))

;; The source that random-integer and random-real use.
(define default-random-source (make-random-source))

;; Returns a random integer from 0 up to a limit, which is left out.
(define random-integer (random-source-make-integers default-random-source))

;; Returns a random number between 0 and 1.
(define random-real (random-source-make-reals default-random-source))
