;;; Classes, slots, generics and next-method.
;; stress: 2000

(use-modules (check) (oop goops))

(define-class <shape> ()
  (name #:init-keyword #:name #:init-value 'nameless #:getter name)
  (made #:allocation #:class #:init-value 0 #:accessor made))
(define-class <scaled> () (factor #:init-form (+ 1 1) #:accessor factor))
(define-class <square> (<shape> <scaled>)
  (side #:init-keyword #:side #:accessor side)
  (perimeter #:allocation #:virtual #:accessor perimeter
             #:slot-ref (lambda (square) (* 4 (side square)))
             #:slot-set! (lambda (square total) (set! (side square) (/ total 4)))))

(define-method (initialize (shape <shape>) options)
  (next-method)
  (set! (made shape) (+ (made shape) 1)))

(define tile (make <square> #:side 3))
(set! (perimeter tile) 20)
(check (list (name tile) (side tile) (factor tile) (made (make <shape>))) '(nameless 5 2 2))
(check (map class-name (class-precedence-list <square>))
       '(<square> <shape> <scaled> <object> <top>))
(check (slot-bound? (make <square>) 'side) #f)
(check-error goops-error (side (make <square>)))
(check-error goops-error (slot-ref tile 'colour))
(check-error goops-error (class (<shape> <square>)))

(define-method (kinds x) '(anything))
(define-method (kinds (x <shape>)) (cons 'shape (next-method)))
(define-method (kinds (x <scaled>)) (cons 'scaled (next-method)))
(define-method (kinds (x <number>)) (cons 'number (next-method)))
(define-method (kinds (x <integer>)) (cons 'integer (next-method 1.5)))
(define-method (kinds x (y <string>) . more) (length more))
(check (map kinds (list tile 1 (expt 10 30) 2.5 'x (current-output-port) kinds))
       '((shape scaled anything) (integer number anything) (integer number anything)
         (number anything) (anything) (anything) (anything)))
(check (list (kinds 1 "") (kinds 1 "" 2 3 4 5 6) (kinds 1 "" 2 3 4 5 6 7)) '(0 5 6))
(check-error goops-error (kinds 1 2))

;; A new method reaches code that is already hot.
(define (count-kinds)
  (do ((n 0 (+ n 1)) (total 0 (+ total (length (kinds tile))))) ((= n 999) total)))
(check (count-kinds) (* 999 3))
(define-method (kinds (x <square>)) (cons 'square (next-method)))
(check (count-kinds) (* 999 4))

(define-record-type point (make-point) point?)
(define <point> (class-of (make-point)))
(define-method (kinds (x <point>)) 'record)
(check (kinds (make-point)) 'record)

(define-class <account> () (owner #:init-keyword #:owner) #:metaclass <redefinable-class>)
(define account (make <account> #:owner 'first))
(define-method (owner (it <account>)) (slot-ref it 'owner))
(define-class <account> () (balance #:init-value 0) owner #:metaclass <redefinable-class>)
(check (list (owner account) (slot-ref account 'balance) (is-a? account <account>)) '(first 0 #t))

(define-class <counter> (<applicable-struct>))
(check ((make <counter> #:procedure 1+) 1) 2)
