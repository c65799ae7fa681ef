;;; Runs an R7RS benchmark in Chez Scheme: scheme --script chez-prelude.ss PROGRAM [ARG]
;;;
;;; The program becomes one body, so that Chez sees all of it, after the few definitions that the
;;; benchmarks need and that Chez lacks or gives another meaning.

(define r7rs-definitions
  '((define-syntax define-record-type
      (lambda (form)
        (define (field-clause field)
          (syntax-case field ()
            ((name getter) #'(immutable name getter))
            ((name getter setter) #'(mutable name getter setter))))
        ;; Every benchmark's constructor takes all the fields, in order.
        (syntax-case form ()
          ((_ type (constructor argument ...) predicate field ...)
           #`(r6rs-record-type (hidden-name constructor predicate)
               (sealed #t)
               (fields #,@(map field-clause #'(field ...))))))))
    (define (write-string text port) (put-string port text))
    (define (error message . irritants) (apply r6rs-error #f message irritants))
    (define (error-object? value) (error? value))))

(define (read-body port)
  (let ((form (read port)))
    (cond ((eof-object? form) '())
          ((and (pair? form) (eq? (car form) 'import)) (read-body port))
          (else (cons form (read-body port))))))

;; A body may not define after an expression, so each expression becomes a definition.
(define (as-definition form)
  (if (and (pair? form) (memq (car form) '(define define-record-type define-syntax)))
      form
      `(define ,(gensym) (begin ,form #f))))

(optimize-level 2)

(compile
 `(let ()
    (import (rename (chezscheme) (define-record-type r6rs-record-type) (error r6rs-error)))
    (let ()
      ,@r7rs-definitions
      (let ()
        ,@(map as-definition (call-with-input-file (car (command-line-arguments)) read-body))
        (void)))))
