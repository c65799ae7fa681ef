;;; syntax-case, and what is built on it.
;; stress: 20

(use-modules (check))

(define-syntax with-it
  (lambda (form)
    (syntax-case form ()
      ((keyword value body)
       (with-syntax ((it (datum->syntax #'keyword 'it))) #'(let ((it value)) body))))))
(define-syntax-rule (indirectly) (with-it 2 it))
(check (list (with-it 1 it) (indirectly)) '(1 2))

(define (doubled form) #`(* 2 #,form))
(define-syntax double-all
  (lambda (form)
    (syntax-case form ()
      ((_ name) (identifier? #'name) #''name)
      ((_ item ...) #`(list #,@(map doubled #'(item ...)))))))
(check (list (double-all x) (double-all 1 2)) '(x (2 4)))

(define stored 1)
(define-syntax twice (identifier-syntax (_ stored) ((set! _ value) (set! stored (* 2 value)))))
(set! twice 4)
(check twice 8)

(defmacro plus-one (form) `(+ ,form 1))
(check ((λ (x) (plus-one x)) 1) 2)
(check (object->string #'(a 1)) "(#<syntax a> 1)")

(define-values (a b . c) (values 1 2 3))
(check (let-values (((a b) (values b a)) ((c . d) (values a c))) (list a b c d)) '(2 1 1 ((3))))
(check (let*-values (((a b) (values b a)) (c (values a))) (list a b c)) '(2 1 (2)))
(check (list (let-values () 1) (let*-values () 2)) '(1 2))

(define-record-type point (make-point y) point? (x point-x set-point-x!) (y point-y))
(check (let ((point (make-point 2))) (set-point-x! point 1) (list (point-x point) (point-y point)))
       '(1 2))
(check-error syntax-error (eval '(define-record-type p (make x) p? (x a) (x b)) (current-module)))
(check-error syntax-error (eval '(define-record-type p (make y) p? (x a)) (current-module)))
