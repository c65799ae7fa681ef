;;; Solves the N queens puzzle: tercet examples/queens.scm [N]

(import (scheme base) (scheme process-context) (scheme write) (srfi 1))

(define (safe? column placed)
  "Returns whether no queen in PLACED, nearest row first, attacks COLUMN of the next row."
  (every (lambda (other distance) (not (memv (abs (- column other)) (list 0 distance))))
         placed
         (iota (length placed) 1)))

(define (solutions size)
  "Returns every way to place SIZE queens, each as a list of columns."
  (let extend ((placed '()))
    (if (= (length placed) size)
        (list (reverse placed))
        (append-map (lambda (column) (if (safe? column placed) (extend (cons column placed)) '()))
                    (iota size)))))

(define (draw columns)
  "Prints the board that has a queen in each of COLUMNS."
  (for-each (lambda (column)
              (let ((row (make-string (length columns) #\.)))
                (string-set! row column #\Q)
                (display row)
                (newline)))
            columns))

(let* ((arguments (cdr (command-line)))
       (boards (solutions (if (null? arguments) 8 (string->number (car arguments))))))
  (unless (null? boards) (draw (car boards)))
  (display (length boards))
  (display " solutions\n"))
