;;; Calls GOOPS generics: accessors, next-method and dispatch on two arguments.
;; not for: chez

(use-modules (oop goops))

(define-class <shape> () (visits #:init-value 0 #:accessor visits))
(define-class <circle> (<shape>) (radius #:init-keyword #:radius #:getter radius))
(define-class <rectangle> (<shape>)
  (width #:init-keyword #:width #:getter width)
  (height #:init-keyword #:height #:getter height))
(define-class <frame> (<rectangle>))

(define-method (area (shape <circle>)) (* 3 (radius shape) (radius shape)))
(define-method (area (shape <rectangle>)) (* (width shape) (height shape)))
(define-method (area (shape <frame>)) (- (next-method) 1))

(define-method (overlap (a <shape>) (b <shape>)) 1)
(define-method (overlap (a <circle>) (b <rectangle>)) (+ 1 (next-method)))
(define-method (overlap (a <shape>) (b <integer>)) b)

(define (make-shape n)
  (case (modulo n 3)
    ((0) (make <circle> #:radius (modulo n 7)))
    ((1) (make <rectangle> #:width (modulo n 5) #:height 2))
    (else (make <frame> #:width 3 #:height (modulo n 4)))))

(define (visit shapes)
  (let next ((rest shapes) (total 0))
    (if (null? (cdr rest))
        total
        (let ((shape (car rest)))
          (set! (visits shape) (+ (visits shape) 1))
          (next (cdr rest) (+ total (area shape) (overlap shape (cadr rest)) (overlap shape 2)))))))

(write (do ((round 0 (+ round 1))
            (total 0 (let ((shapes (map make-shape (iota 1000))))
                       (apply + total (map (lambda (_) (visit shapes)) (iota 30))))))
           ((= round 100) total)))
(newline)
