;;; Builds one list by recursion of a given depth. The time should be in proportion to the depth.
;; arguments: 1000000 10000000

(import (scheme base) (scheme process-context) (scheme write))

(define depth (string->number (car (reverse (command-line)))))

(define (count-down n)
  (if (= n 0)
      '()
      (cons n (count-down (- n 1)))))

(write (= (length (count-down depth)) depth))
(newline)
