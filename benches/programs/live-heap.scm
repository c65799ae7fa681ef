;;; Keeps replacing parts of a large live heap, so that old objects point at young ones.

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

(define-record-type <customer>
  (make-customer name orders)
  customer?
  (name customer-name)
  (orders customer-orders set-customer-orders!))

(define (make-order number)
  (vector number (list (remainder number 7) (remainder number 11))))

(define (new-customer number)
  (make-customer (make-string (+ 4 (remainder number 8)) #\c) (list (make-order number))))

(define population 300000)
(define customers (make-vector population #f))

(do ((number 0 (+ number 1))) ((= number population))
  (vector-set! customers number (new-customer number)))

(define updates 600000)

(do ((number 0 (+ number 1))) ((= number updates))
  (let* ((index (random-below population))
         (customer (vector-ref customers index))
         (orders (customer-orders customer)))
    (if (< (length orders) 3)
        (set-customer-orders! customer (cons (make-order number) orders))
        (vector-set! customers index (new-customer number)))))

(define (weight customer)
  (apply + (string-length (customer-name customer))
         (map (lambda (order) (apply + (vector-ref order 1))) (customer-orders customer))))

(do ((index 0 (+ index 1)) (total 0 (+ total (weight (vector-ref customers index)))))
    ((= index population) (show "weight" total)))
