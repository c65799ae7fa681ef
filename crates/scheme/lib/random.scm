;;; Pseudo-random numbers, from a 128-bit xorshift generator. They are no good for secrets.

(define %random-state (%make-record-type 'random-state '(oldest older old newest)))

;; Steps STATE, and returns 32 bits.
(define (%random-word! state)
  (let* ((oldest (struct-ref state 0))
         (newest (struct-ref state 3))
         (mixed (logxor oldest (logand (ash oldest 11) #xffffffff)))
         (word (logxor newest (ash newest -19) mixed (ash mixed -8))))
    (struct-set! state 0 (struct-ref state 1))
    (struct-set! state 1 (struct-ref state 2))
    (struct-set! state 2 newest)
    (struct-set! state 3 word)
    word))

(define (%random-bits! state count)
  (let next ((bits (%random-word! state)) (have 32))
    (if (< have count)
        (next (logior (ash bits 32) (%random-word! state)) (+ have 32))
        (ash bits (- count have)))))

(define (seed->random-state seed)
  "Returns a new state, whose numbers depend only on SEED, a number or a string."
  (let ((text (if (string? seed) seed (number->string seed))))
    ;; No word is zero, since a state of all zeros would never change.
    (define (word multiplier)
      (+ 1 (string-fold (lambda (character sum)
                          (modulo (* (+ sum (char->integer character)) multiplier) 4294967291))
                        1 text)))
    (%make-struct %random-state
                  (word 362437001) (word 521288629) (word 88675123) (word 433494437))))

(define (random-state-from-platform)
  "Returns a new state that is seeded from the clock."
  (seed->random-state (+ (exact (current-second)) (current-jiffy))))

(define *random-state* (seed->random-state 0))

(define* (random limit #:optional (state *random-state*))
  "Returns a number from zero up to but not including LIMIT, which is exact if LIMIT is."
  (unless (%instance? state %random-state) (%wrong-type "random" "random state" state))
  (cond ((and (real? limit) (inexact? limit))
         (* limit (/ (inexact (%random-bits! state 53)) (ash 1 53))))
        ((not (exact-integer? limit)) (%wrong-type "random" "integer or inexact real" limit))
        ((<= limit 0) (scm-error 'out-of-range "random" "Argument 1 out of range: ~S" `(,limit) #f))
        (else
         ;; Drawing again, where a remainder would do, keeps every result equally likely.
         (let draw ()
           (let ((number (%random-bits! state (integer-length (- limit 1)))))
             (if (< number limit) number (draw)))))))

(define* (random:uniform #:optional (state *random-state*))
  "Returns an inexact number from zero up to but not including one."
  (random 1.0 state))
