;;; Searches mazes breadth first: fixnum loops over vectors and bytevectors.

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

(define side 200)
(define area (* side side))

(define (random-walls)
  (let ((walls (make-bytevector area 0)))
    (do ((place 0 (+ place 1))) ((= place area) walls)
      (when (< (random-below 100) 30) (bytevector-u8-set! walls place 1)))))

(define (distances walls start)
  (define distance (make-vector area #f))
  (define queue (make-vector area start))
  (define queued 1)
  (define (visit! row column steps)
    (when (and (< -1 row side) (< -1 column side))
      (let ((place (+ (* row side) column)))
        (when (and (= (bytevector-u8-ref walls place) 0) (not (vector-ref distance place)))
          (vector-set! distance place steps)
          (vector-set! queue queued place)
          (set! queued (+ queued 1))))))
  (vector-set! distance start 0)
  (do ((next 0 (+ next 1))) ((= next queued) distance)
    (let* ((place (vector-ref queue next))
           (row (quotient place side))
           (column (remainder place side))
           (steps (+ (vector-ref distance place) 1)))
      (visit! (- row 1) column steps)
      (visit! (+ row 1) column steps)
      (visit! row (- column 1) steps)
      (visit! row (+ column 1) steps))))

(define (farthest distance)
  (do ((place 0 (+ place 1)) (most 0 (max most (or (vector-ref distance place) 0))))
      ((= place area) most)))

(define mazes 200)

(do ((count 0 (+ count 1))
     (total 0 (+ total (farthest (distances (random-walls) (quotient (+ area side) 2))))))
    ((= count mazes) (show "steps" total)))
