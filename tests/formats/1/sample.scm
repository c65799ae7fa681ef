;;; The source of sample.tbc, which must never be compiled again. It has each kind of step, cell and
;;; constant, and uses each of the stable private names.

(use-modules (ice-9 control) (ice-9 match) (ice-9 threads) (srfi srfi-9 gnu) (srfi srfi-41))

(define-library (sample shapes)
  (import (scheme base))
  (export area)
  (begin (define-syntax square-of (syntax-rules () ((_ x) (* x x))))
         (define (area side) (square-of side))))
(import (sample shapes))

(define (show . values) (write values) (newline))

(show #f #nil #t '() 1 -70000 2305843009213693951 1.5 +inf.0 +nan.0 #\a #\space #\λ 'a '#{a b}#
      #:key "two\nlines" #vu8(1 255) '(1 (2) . 3) #(a #(b)) 123456789012345678901234567890 1/3
      1+2i #*101 #2((1 2) (3 4)) #f32(0.5) (area 3) ((@ (srfi srfi-1) fold) + 0 '(1 2)))

(define* (options a #:optional (b 2) #:key (c 3) #:allow-other-keys #:rest more)
  "Lists its arguments."
  (list a b c more))
(show (options 1) (options 1 4 #:c 5 #:d 6) (procedure-documentation options))

(define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
(define (parity n)
  (letrec ((even (lambda (m) (if (= m n) (list even) (odd (+ m 1)))))
           (odd (lambda (m) (if (= m n) (list odd odd) (even (+ m 1))))))
    (length (even 0))))
(show (let ((next (counter))) (next) (next)) (parity 7)
      ((case-lambda ((a) 'one) ((a . more) more)) 1 2)
      (receive (a . more) (values 1 2 3) (list a more)))

(define-record-type point (make-point x y) point? (x point-x set-point-x!) (y point-y))
(define-immutable-record-type cell (make-cell v) cell? (v cell-v set-cell-v))
(show (point-x (make-point 1 2)) (catch #t (lambda () (point-x 1)) (lambda (key . _) key))
      (cell-v (set-cell-v (make-cell 1) 2))
      (match (make-point 1 '(2 3 4)) (($ point x (y ... z)) (list x y z)))
      (false-if-exception (match 1 (2 2))))

(define a (make-parameter 1))
(define b (make-parameter 2))
(define fluid (make-fluid 0))
(define other (make-fluid 0))
(show (parameterize ((a 3)) (a)) (parameterize ((a 4) (b 5)) (+ (a) (b)))
      (with-fluids ((fluid 6) (other 1)) (fluid-ref fluid))
      (guard (e ((symbol? e) e)) (raise-exception 'up)) (force (delay 7))
      (let/ec return (return 8)) (% (+ 1 (abort (lambda (k) (k 8)))))
      (call-with-prompt 'tag (lambda () (abort-to-prompt 'tag 10)) (lambda (k x) x))
      (let-values (((x y) (values 1 2))) (+ x y)))

(show (stream->list (stream-cons 1 stream-null))
      (with-mutex (make-mutex) 13) (join-thread (begin-thread 14)))
