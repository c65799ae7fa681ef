;;; The assertions of the language tests. The first one that fails ends the test with an error.

(define-module (check)
  #:export (check check-error))

(define (compare expression actual expected)
  (unless (equal? actual expected)
    (error "Check failed:" expression 'gave actual 'not expected)))

(define-syntax-rule (check expression expected)
  (compare 'expression expression expected))

(define-syntax-rule (check-error key expression)
  (compare 'expression
           (catch #t (lambda () expression 'no-error) (lambda (thrown . _) thrown))
           'key))
