;;; Captures and calls continuations on a stack of a given depth, which should not change the time.
;;; Guile copies the stack for each one, and would take too long.
;; arguments: 10 100000
;; not for: guile

(import (scheme base) (scheme process-context) (scheme write))

(define depth (string->number (car (reverse (command-line)))))

;; Storing the continuation stops a compiler from turning it into a jump.
(define latest #f)

(define (capture-often)
  (do ((count 0 (+ count 1))
       (total 0 (+ total (call/cc (lambda (k) (set! latest k) (latest count))))))
      ((= count 5000000) total)))

(define (descend levels)
  (if (= levels 0)
      (capture-often)
      (+ 1 (descend (- levels 1)))))

(write (- (descend depth) depth))
(newline)
