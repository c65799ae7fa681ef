;;; Threads evaluate, load built-in modules and definitions, print and read, all at once.
;; stress: 5000

(use-modules (check) (ice-9 threads))

(define (work number)
  (let ((module (make-fresh-user-module))
        (datum `(,number "λ" #(a ,(expt 7 50) 1.5) ,(gensym) #:key)))
    (eval '(use-modules (ice-9 match) (ice-9 q) (ice-9 regex) (srfi srfi-9)) module)
    (eval '(define-record-type box (make-box content) box? (content content)) module)
    (eval '(define-syntax twice (lambda (form) (syntax-case form () ((_ x) #'(+ x x))))) module)
    (list (eval `(match (list (make-box ,number)) ((one) (twice (content one)))) module)
          (eval `(match:substring (string-match "[0-9]+" (format #f "<~a>" ,number))) module)
          (equal? datum (call-with-input-string (object->string datum) read)))))

(check (map join-thread (map (lambda (number) (begin-thread (work number))) (iota 4)))
       '((0 "0" #t) (2 "1" #t) (4 "2" #t) (6 "3" #t)))
