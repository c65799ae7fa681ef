;;; Maps, filters and folds long lists by plain recursion, with composed closures.

(import (scheme base) (scheme write))

(define (range from to)
  (if (< from to) (cons from (range (+ from 1) to)) '()))

(define (keep wanted? items)
  (cond ((null? items) '())
        ((wanted? (car items)) (cons (car items) (keep wanted? (cdr items))))
        (else (keep wanted? (cdr items)))))

(define (fold-back combine initial items)
  (if (null? items)
      initial
      (combine (car items) (fold-back combine initial (cdr items)))))

(define (flat-map expand items)
  (fold-back (lambda (item others) (append (expand item) others)) '() items))

(define (pipeline . stages)
  (fold-back (lambda (stage later) (lambda (value) (later (stage value)))) values stages))

(define (adder amount) (lambda (n) (+ n amount)))
(define (multiplier factor) (lambda (n) (* n factor)))

(define (summarise offset)
  ((pipeline (lambda (count) (range 0 count))
             (lambda (items) (map (pipeline (multiplier 3) (adder offset)) items))
             (lambda (items) (keep even? items))
             (lambda (items) (flat-map (lambda (n) (list n (quotient n 2))) items))
             (lambda (items) (map - items (reverse items)))
             (lambda (items) (fold-back (lambda (n sum) (+ (abs n) sum)) 0 items)))
   50000))

(define rounds 120)

(write (apply + (map summarise (range 0 rounds))))
(newline)
