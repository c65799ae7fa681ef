;; Each loop gets hot on one kind of value, and then meets another.
;; stress: 200
(use-modules (check) (rnrs bytevectors))

(define (after-warming procedure usual . unusual)
  (do ((i 0 (+ i 1))) ((= i 300)) (apply procedure usual))
  (apply procedure unusual))

(define (add a b) (+ a b))
(check (after-warming add '(1 2) most-positive-fixnum 1) (expt 2 61))
(check (after-warming add '(1 2) 1.5 2) 3.5)
(check (after-warming add '(1.5 2.5) 1e300 1e300) 2e300)
(check (after-warming add '(1.5 2.5) 1/2 1/3) 5/6)
(check-error wrong-type-arg (after-warming add '(1 2) 'a 2))

(check (after-warming (lambda (a) (- a 1)) '(5) most-negative-fixnum) (- -1 (expt 2 61)))
(check (after-warming (lambda (a b) (- a b)) '(1 2.5) 0 0.0) -0.0)
(check (after-warming (lambda (a b) (quotient a b)) '(7 2) most-negative-fixnum -1) (expt 2 61))
(check (after-warming (lambda (a b) (modulo a b)) '(7 2) 7 -2) -1)
(check (after-warming (lambda (a) (modulo a 8)) '(7) -3) 5)
(check (after-warming (lambda (a b) (/ a b)) '(8 2) 8 3) 8/3)
(check-error numerical-overflow (after-warming (lambda (a b) (/ a b)) '(1.5 2) 1.5 0))
(check (after-warming (lambda (a b) (ash a b)) '(1 2) 1 64) (expt 2 64))
(check (after-warming (lambda (a b) (ash a b)) '(1 2) -5 -100) -1)
(check (after-warming (lambda (a b) (< a b)) '(1.0 2) (expt 2. 53) (+ (expt 2 53) 1)) #t)
(check (after-warming (lambda (a) (sqrt a)) '(4.0) -4.0) +2.0i)
(check (after-warming (lambda (a) (abs a)) '(-4) most-negative-fixnum) (expt 2 61))
(check (after-warming (lambda (a) (exact a)) '(4.0) 0.5) 1/2)
(check-error out-of-range (after-warming (lambda (a) (integer->char a)) '(65) #xD800))

(define (put! string character) (string-set! string 0 character) string)
(check (after-warming put! (list (string #\a) #\b) (string #\a) #\λ) "λ")
(define (read-wide bytes) (bytevector-u64-native-ref bytes 0))
(check (after-warming read-wide (list (make-bytevector 8 0)) (make-bytevector 8 255))
       (- (expt 2 64) 1))

;; A sum that starts exact, turns into a float, and leaves the range of immediate floats.
(check (do ((i 0 (+ i 1)) (x 1 (if (< i 500) x (* x 2.0)))) ((= i 1000) x)) (expt 2.0 500))

;; A closure that native code never made must keep its identity when a guess fails.
(define (twice-the-same n)
  (let* ((get (lambda () n)) (alias get))
    (let ((sum (+ n 1)))
      (if (eq? get (car (list alias))) (+ sum (get)) 'different))))
(check (after-warming twice-the-same '(1) 0.5) 2.0)

(define-record-type point (make-point x) point? (x point-x))
(define (x-or-false object) (and (point? object) (point-x object)))
(check (after-warming x-or-false (list (make-point 1)) (vector point 2)) #f)
