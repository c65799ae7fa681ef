;;; Timing an expression.

(define-module (ice-9 time)
  #:export (time))

(define (readings)
  (append (vector->list (times)) (list (assq-ref (gc-stats) 'gc-time-taken))))

(define (call-timed thunk)
  (define (seconds end start) (/ (- end start) 1.0 internal-time-units-per-second))
  (let ((before (readings)))
    (receive results (thunk)
      (let ((spent (map seconds (readings) before)))
        (display "clock utime stime cutime cstime gctime\n")
        (apply format #t "~5,2F ~5,2F ~5,2F ~6,2F ~6,2F ~6,2F~%" spent))
      (apply values results))))

;; Gives the values of EXPRESSION, and prints the time that it took.
(define-syntax-rule (time expression)
  (call-timed (lambda () expression)))
