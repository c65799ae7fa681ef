;;; Simulates queues at counters: closures as events, a leftist heap and mutable records.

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

(define-record-type <event>
  (make-event time action rank left right)
  event?
  (time event-time)
  (action event-action)
  (rank event-rank)
  (left event-left)
  (right event-right))

(define (rank heap) (if heap (event-rank heap) 0))

(define (meld a b)
  (cond ((not a) b)
        ((not b) a)
        ((< (event-time b) (event-time a)) (meld b a))
        (else
         (let ((left (event-left a)) (right (meld (event-right a) b)))
           (if (< (rank left) (rank right))
               (make-event (event-time a) (event-action a) (+ (rank left) 1) right left)
               (make-event (event-time a) (event-action a) (+ (rank right) 1) left right))))))

(define now 0)
(define agenda #f)

(define (after delay action)
  (set! agenda (meld agenda (make-event (+ now delay) action 1 #f #f))))

(define (run-agenda)
  (when agenda
    (let ((next agenda))
      (set! now (event-time next))
      (set! agenda (meld (event-left next) (event-right next)))
      ((event-action next))
      (run-agenda))))

(define-record-type <counter>
  (make-counter queue served)
  counter?
  (queue counter-queue set-counter-queue!)
  (served counter-served set-counter-served!))

(define counters (map (lambda (number) (make-counter '() 0)) '(1 2 3 4 5 6 7 8)))
(define time-spent 0)

(define (shortest-queue)
  (let loop ((best (car counters)) (others (cdr counters)))
    (cond ((null? others) best)
          ((< (length (counter-queue (car others))) (length (counter-queue best)))
           (loop (car others) (cdr others)))
          (else (loop best (cdr others))))))

(define (serve counter)
  (after (+ 10 (random-below 130))
         (lambda ()
           (let ((queue (counter-queue counter)))
             (set! time-spent (+ time-spent (- now (car queue))))
             (set-counter-served! counter (+ (counter-served counter) 1))
             (set-counter-queue! counter (cdr queue))
             (when (pair? (cdr queue)) (serve counter))))))

(define (arrive remaining)
  (let* ((counter (shortest-queue)) (queue (counter-queue counter)))
    (set-counter-queue! counter (append queue (list now)))
    (when (null? queue) (serve counter))
    (when (> remaining 1)
      (after (random-below 21) (lambda () (arrive (- remaining 1)))))))

(define customers 1500000)

(arrive customers)
(run-agenda)
(show "served" (map counter-served counters))
(show "mean wait" (quotient time-spent customers))
