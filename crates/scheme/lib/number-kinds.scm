;;; Procedures that are restricted to one kind of number.

;; A procedure that passes its arguments to OPERATION, after (CHECK 'NAME argument) on each, and its
;; result to (FINISH 'NAME result). Each of the FORMALS is a case, so the usual ones are inlined.
(define-syntax %restricted
  (syntax-rules ()
    ((_ name check finish operation ((parameter ...) ...))
     (case-lambda
       ((parameter ...) (finish 'name (operation (check 'name parameter) ...)))
       ...))
    ((_ name check finish operation ((parameter ...) ... . more))
     (case-lambda
       ((parameter ...) (finish 'name (operation (check 'name parameter) ...)))
       ...
       (more (finish 'name (apply operation (map (lambda (x) (check 'name x)) more))))))))

;; Defines and exports each NAME as such a restriction of its OPERATION.
(define-syntax-rule (%define-restricted check finish formals (name operation) ...)
  (begin
    (export name ...)
    (define name (%restricted name check finish operation formals))
    ...))

(define-syntax-rule (%as-it-is name result) result)
