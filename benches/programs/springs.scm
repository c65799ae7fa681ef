;;; Shakes a chain of masses and springs: floats in records, and small vector procedures.

(import (scheme base) (scheme inexact) (scheme write))

(define-record-type <vec>
  (vec x y)
  vec?
  (x vec-x)
  (y vec-y))

(define (vec+ a b) (vec (+ (vec-x a) (vec-x b)) (+ (vec-y a) (vec-y b))))
(define (vec- a b) (vec (- (vec-x a) (vec-x b)) (- (vec-y a) (vec-y b))))
(define (scale factor a) (vec (* factor (vec-x a)) (* factor (vec-y a))))
(define (norm a) (sqrt (+ (* (vec-x a) (vec-x a)) (* (vec-y a) (vec-y a)))))

(define-record-type <mass>
  (make-mass position velocity)
  mass?
  (position position set-position!)
  (velocity velocity set-velocity!))

(define time-step 0.002)
(define stiffness 900.0)
(define damping 0.9995)
(define gravity (vec 0.0 -9.8))

(define chain
  (do ((index 49 (- index 1))
       (masses '() (cons (make-mass (vec (inexact index) 0.0) (vec 0.0 0.0)) masses)))
      ((< index 0) masses)))

(define (push! mass force)
  (set-velocity! mass (vec+ (velocity mass) (scale time-step force))))

(define (pull-together! a b)
  (let* ((offset (vec- (position b) (position a)))
         (distance (norm offset))
         (force (scale (/ (* stiffness (- distance 1.0)) distance) offset)))
    (push! a force)
    (push! b (scale -1.0 force))))

(define (move! mass)
  (push! mass gravity)
  (set-velocity! mass (scale damping (velocity mass)))
  (set-position! mass (vec+ (position mass) (scale time-step (velocity mass)))))

(define steps 60000)

(do ((step 0 (+ step 1))) ((= step steps))
  (do ((links chain (cdr links))) ((null? (cdr links)))
    (pull-together! (car links) (cadr links)))
  (for-each move! (cdr chain)))

(write (exact (round (* 100 (norm (position (list-ref chain 49)))))))
(newline)
