;;; Spreads heat over a plate: floats in vectors of vectors, and nested loops.

(import (scheme base) (scheme write))

(define size 120)

(define (make-plate)
  (let ((rows (make-vector size)))
    (do ((row 0 (+ row 1))) ((= row size) rows)
      (vector-set! rows row (make-vector size (if (= row 0) 100.0 1.0))))))

(define (cell plate row column)
  (vector-ref (vector-ref plate row) column))

(define (relax! from to)
  (do ((row 1 (+ row 1))) ((= row (- size 1)))
    (do ((column 1 (+ column 1))) ((= column (- size 1)))
      (let ((here (cell from row column))
            (around (+ (+ (cell from (- row 1) column) (cell from (+ row 1) column))
                       (+ (cell from row (- column 1)) (cell from row (+ column 1))))))
        (vector-set! (vector-ref to row) column (+ here (* 0.2 (- around (* 4.0 here)))))))))

(define (total-heat plate)
  (let ((sum 0.0))
    (vector-for-each (lambda (row) (vector-for-each (lambda (x) (set! sum (+ sum x))) row))
                     plate)
    sum))

(define steps 600)

(let loop ((step 0) (from (make-plate)) (to (make-plate)))
  (if (< step steps)
      (begin (relax! from to) (loop (+ step 1) to from))
      (begin (write (exact (round (total-heat from)))) (newline))))
