;; stress: 5000
(use-modules (check) (srfi srfi-64))

(define (results thunk)
  (let ((runner (test-runner-null))
        (seen '()))
    (test-runner-on-test-end! runner
      (lambda (runner) (set! seen (cons (test-result-kind runner) seen))))
    (test-with-runner runner (thunk))
    (reverse seen)))

(check (results (lambda ()
                  (test-equal '(1) (list 1))
                  (test-assert (car '()))
                  (test-approximate 1 1.05 0.1)
                  (test-error (error "expected"))
                  (test-group "scope"
                    (test-skip "named")
                    (test-expect-fail 2)
                    (test-assert "named" (exit 1))
                    (test-eq 'a 'b)
                    (test-eqv 1 1))
                  (test-assert "named" #t)))
       '(pass fail pass pass skip xfail xpass pass))

(set! test-log-to-file #f)
(check (with-output-to-string (lambda () (test-group "suite" (test-assert #t))))
       "%%%% Starting test suite\n# of expected passes      1\n")
(check (test-runner-current) #f)
