;;; Walks the syntax of a small language: symbols, case, association lists and records.

(import (scheme base) (scheme write))

(define-record-type <function>
  (make-function parameters body scope)
  function?
  (parameters function-parameters)
  (body function-body)
  (scope function-scope))

(define globals
  (list (cons '+ +) (cons '- -) (cons '* *) (cons '< <) (cons '= =) (cons 'rem remainder)
        (cons 'pair cons) (cons 'head car) (cons 'tail cdr) (cons 'empty? null?) (cons 'nil '())))

(define (binding name scope)
  (or (assq name scope) (assq name globals) (error "unbound name" name)))

(define (evaluate form scope)
  (cond ((symbol? form) (cdr (binding form scope)))
        ((not (pair? form)) form)
        (else
         (let ((parts (cdr form)))
           (case (car form)
             ((if) (evaluate (if (evaluate (car parts) scope) (cadr parts) (list-ref parts 2))
                             scope))
             ((fn) (make-function (car parts) (cdr parts) scope))
             ((def) (set! globals (cons (cons (car parts) (evaluate (cadr parts) scope)) globals)))
             ((set) (set-cdr! (binding (car parts) scope) (evaluate (cadr parts) scope)))
             ((while) (do () ((not (evaluate (car parts) scope)))
                        (evaluate-body (cdr parts) scope)))
             (else (invoke (evaluate (car form) scope)
                           (map (lambda (part) (evaluate part scope)) parts))))))))

(define (evaluate-body forms scope)
  (if (null? (cdr forms))
      (evaluate (car forms) scope)
      (begin (evaluate (car forms) scope)
             (evaluate-body (cdr forms) scope))))

(define (invoke callee arguments)
  (if (function? callee)
      (evaluate-body (function-body callee)
                     (append (map cons (function-parameters callee) arguments)
                             (function-scope callee)))
      (apply callee arguments)))

(define program
  '((def range (fn (from to) (if (< from to) (pair from (range (+ from 1) to)) nil)))
    (def fold (fn (f sum items) (if (empty? items) sum (fold f (f sum (head items)) (tail items)))))
    (def choose (fn (n k) (if (= (* k (- n k)) 0)
                              1
                              (+ (choose (- n 1) k) (choose (- n 1) (- k 1))))))
    (def rounds 1500)
    (def total (choose 20 9))
    (while (< 0 rounds)
      (set total (fold (fn (sum x) (rem (+ (* sum 7) x) 99991)) total (range 0 300)))
      (set rounds (- rounds 1)))
    total))

(write (evaluate-body program '()))
(newline)
