;;; Differentiates and simplifies expressions with (ice-9 match).
;; not for: chez

(use-modules (ice-9 match))

(define (derive expression)
  (match expression
    ((? number?) 0)
    ('x 1)
    ((? symbol?) 0)
    (('+ terms ...) `(+ ,@(map derive terms)))
    (('* a b) `(+ (* ,(derive a) ,b) (* ,a ,(derive b))))
    (('expt base (? number? n)) `(* (* ,n (expt ,base ,(- n 1))) ,(derive base)))))

(define (simplify expression)
  (match (match expression
           ((operator . operands) (cons operator (map simplify operands)))
           (leaf leaf))
    ((or ('* 0 _) ('* _ 0)) 0)
    ((or ('* 1 a) ('* a 1) ('+ 0 a) ('+ a 0) ('expt a 1)) a)
    (('+ (? number? terms) ...) (apply + terms))
    (('* (? number? a) (? number? b)) (* a b))
    (other other)))

(define (size expression)
  (match expression
    ((_ operands ...) (apply + 1 (map size operands)))
    (_ 1)))

(define formula '(+ (* (expt x 5) (+ x y 2)) (expt (+ (* 3 x) 1) 4) (* x (* x x))))

(write (do ((round 0 (+ round 1))
            (total 0 (+ total (size (simplify (derive (derive (derive formula))))))))
           ((= round 10000) total)))
(newline)
