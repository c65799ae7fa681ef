;;; SRFI 64: test suites. The simple runner's output and log file are those of Guile's.

(define-module (srfi srfi-64)
  #:export (test-apply test-approximate test-assert test-begin test-end test-eq test-equal test-eqv
            test-error test-expect-fail test-group test-group-with-cleanup test-log-to-file
            test-match-all test-match-any test-match-name test-match-nth test-on-bad-count-simple
            test-on-bad-end-name-simple test-on-final-simple test-on-group-begin-simple
            test-on-group-end-simple test-on-test-begin-simple test-on-test-end-simple test-passed?
            test-read-eval-string test-result-alist test-result-alist! test-result-clear
            test-result-kind test-result-ref test-result-remove test-result-set!
            test-runner-aux-value test-runner-aux-value! test-runner-create test-runner-current
            test-runner-factory test-runner-fail-count test-runner-fail-count! test-runner-get
            test-runner-group-path test-runner-group-stack test-runner-group-stack! test-runner-null
            test-runner-on-bad-count test-runner-on-bad-count! test-runner-on-bad-end-name
            test-runner-on-bad-end-name! test-runner-on-final test-runner-on-final!
            test-runner-on-group-begin test-runner-on-group-begin! test-runner-on-group-end
            test-runner-on-group-end! test-runner-on-test-begin test-runner-on-test-begin!
            test-runner-on-test-end test-runner-on-test-end! test-runner-pass-count
            test-runner-pass-count! test-runner-reset test-runner-simple test-runner-skip-count
            test-runner-skip-count! test-runner-test-name test-runner-xfail-count
            test-runner-xfail-count! test-runner-xpass-count test-runner-xpass-count! test-runner?
            test-skip test-with-runner))

;;; Runners

;; A runner holds the counts of results and the procedures to call on each event. A name that ends
;; in ! sets the part that the plain name returns.
(define-record-type test-runner
  (make-runner on-test-begin on-test-end on-group-begin on-group-end on-bad-count on-bad-end-name
               on-final aux-value)
  test-runner?
  (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
  (on-test-end test-runner-on-test-end test-runner-on-test-end!)
  (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
  (on-group-end test-runner-on-group-end test-runner-on-group-end!)
  (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
  (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
  (on-final test-runner-on-final test-runner-on-final!)
  (aux-value test-runner-aux-value test-runner-aux-value!)
  (pass-count test-runner-pass-count test-runner-pass-count!)
  (fail-count test-runner-fail-count test-runner-fail-count!)
  (xpass-count test-runner-xpass-count test-runner-xpass-count!)
  (xfail-count test-runner-xfail-count test-runner-xfail-count!)
  (skip-count test-runner-skip-count test-runner-skip-count!)
  (result test-result-alist test-result-alist!)
  (group-stack test-runner-group-stack test-runner-group-stack!)
  ;; For each open group, a procedure that checks its count and restores what it changed.
  (closers closers set-closers!)
  (total total set-total!)
  ;; Specifiers: of tests to skip, to expect to fail, and to run in test-apply.
  (skipped skipped set-skipped!)
  (failing failing set-failing!)
  (chosen chosen set-chosen!))

;; For each kind of result, its line in the summary and its counter.
(define kinds
  `((pass "# of expected passes      " ,test-runner-pass-count ,test-runner-pass-count!)
    (xfail "# of expected failures    " ,test-runner-xfail-count ,test-runner-xfail-count!)
    (xpass "# of unexpected successes " ,test-runner-xpass-count ,test-runner-xpass-count!)
    (fail "# of unexpected failures  " ,test-runner-fail-count ,test-runner-fail-count!)
    (skip "# of skipped tests        " ,test-runner-skip-count ,test-runner-skip-count!)))

(define (test-runner-reset runner)
  "Makes RUNNER forget all tests and groups."
  (for-each (lambda (set-count!) (set-count! runner 0)) (cons set-total! (map cadddr kinds)))
  (for-each (lambda (set-list!) (set-list! runner '()))
            (list test-result-alist! test-runner-group-stack! set-closers! set-skipped! set-failing!
                  set-chosen!)))

(define (new-runner . callbacks)
  (let ((runner (apply make-runner (append callbacks '(#f)))))
    (test-runner-reset runner)
    runner))

(define (test-runner-null)
  "Returns a runner that only counts."
  (apply new-runner (make-list 7 (const #f))))

(define (test-runner-simple)
  "Returns a runner that reports failures and a summary, and keeps a log."
  (new-runner test-on-test-begin-simple test-on-test-end-simple test-on-group-begin-simple
              test-on-group-end-simple test-on-bad-count-simple test-on-bad-end-name-simple
              test-on-final-simple))

;; The runner that tests report to, or #f.
(define test-runner-current (make-parameter #f))

;; The procedure that makes a runner when there is none.
(define test-runner-factory (make-parameter test-runner-simple))

(define (test-runner-create)
  "Returns a runner from the current factory."
  ((test-runner-factory)))

(define (test-runner-get)
  "Returns the current runner, which must exist."
  (or (test-runner-current) (error "test-runner not initialized - test-begin missing?")))

;; Evaluates BODY with RUNNER as the current runner.
(define-syntax-rule (test-with-runner runner body ...)
  (parameterize ((test-runner-current runner)) body ...))

(define (test-runner-group-path runner)
  "Returns the names of the open groups, outermost first."
  (reverse (test-runner-group-stack runner)))

;;; Results

(define* (test-result-ref runner key #:optional default)
  "Returns the property KEY of the latest test, or DEFAULT."
  (cond ((assq key (test-result-alist runner)) => cdr)
        (else default)))

(define (test-result-set! runner key value)
  "Sets the property KEY of the latest test."
  (test-result-alist! runner (assq-set! (test-result-alist runner) key value)))

(define (test-result-remove runner key)
  "Removes the property KEY of the latest test."
  (test-result-alist! runner (alist-delete key (test-result-alist runner))))

(define (test-result-clear runner)
  "Removes all properties of the latest test."
  (test-result-alist! runner '()))

(define* (test-result-kind #:optional (runner (test-runner-get)))
  "Returns pass, fail, xpass, xfail or skip for the latest test, or #f."
  (test-result-ref runner 'result-kind))

(define* (test-passed? #:optional (runner (test-runner-get)))
  "Returns whether the latest test passed, expectedly or not."
  (memq (test-result-kind runner) '(pass xpass)))

(define (test-runner-test-name runner)
  "Returns the name of the latest test, which may be empty."
  (test-result-ref runner 'test-name ""))

;;; The simple runner

;; Whether to keep a log, or the port or name of the file for it.
(define test-log-to-file #t)

(define (note runner template . arguments)
  (when (output-port? (test-runner-aux-value runner))
    (apply simple-format (test-runner-aux-value runner) template arguments)))

(define (announce runner . message)
  (apply simple-format #t message)
  (apply note runner message))

(define (place runner)
  (let ((line (test-result-ref runner 'source-line)))
    (if line (simple-format #f "~A:~A: " (test-result-ref runner 'source-file "") line) "")))

(define source-keys '(test-name source-file source-line source-form))

(define (note-properties runner title entries)
  (note runner "~A:~%" title)
  (for-each (lambda (entry) (note runner "  ~A: ~S~%" (car entry) (cdr entry))) entries))

(define (test-on-group-begin-simple runner name count)
  "Starts the log for the outermost group, and notes each group in it."
  (when (null? (test-runner-group-stack runner))
    (let ((file (cond ((eq? test-log-to-file #t) (string-append name ".log"))
                      (else test-log-to-file))))
      (when file (test-runner-aux-value! runner (if (port? file) file (open-output-file file))))
      (note runner "%%%% Starting test ~A~%" name)
      (simple-format #t "%%%% Starting test ~A~A~%" name
                     (if (string? file) (simple-format #f "  (Writing full log to ~S)" file) ""))))
  (note runner "Group begin: ~A~%" name))

(define (test-on-group-end-simple runner)
  "Notes the end of a group in the log."
  (note runner "Group end: ~A~%" (car (test-runner-group-stack runner))))

(define (test-on-test-begin-simple runner)
  "Notes the source of a test in the log."
  (note-properties runner "Test begin"
                   (filter-map (lambda (key) (assq key (test-result-alist runner))) source-keys)))

(define (test-on-test-end-simple runner)
  "Reports an unexpected result, and notes every result in the log."
  (let ((label (assq-ref '((fail . "FAIL") (xpass . "XPASS")) (test-result-kind runner)))
        (name (test-result-ref runner 'test-name)))
    (when label
      (simple-format #t "~A~A~A~A~%" (place runner) label (if name " " "") (or name ""))))
  (note-properties runner "Test end"
                   (remove (lambda (entry) (memq (car entry) source-keys))
                           (test-result-alist runner))))

(define (test-on-bad-count-simple runner count expected)
  "Reports that a group did not have as many tests as it said."
  (announce runner "*** Total number of tests was ~A but should be ~A. ***~%" count expected)
  (announce runner "*** Discrepancy indicates testsuite error or exceptions. ***~%"))

(define (test-on-bad-end-name-simple runner end-name begin-name)
  "Raises an error for a test-end that names another group than the open one."
  (error (simple-format #f "~Atest-end ~A does not match test-begin ~A"
                        (place runner) end-name begin-name)))

(define (test-on-final-simple runner)
  "Reports how many results there were of each kind."
  (for-each (lambda (kind)
              (let ((count ((caddr kind) runner)))
                (when (positive? count) (announce runner "~A~A~%" (cadr kind) count))))
            kinds)
  (when (output-port? (test-runner-aux-value runner))
    (force-output (test-runner-aux-value runner))))

;;; Specifiers. Each is asked about every test, since some of them count.

(define (answers specifiers runner)
  (map (lambda (specifier) (specifier runner)) specifiers))

(define (as-specifier object)
  (cond ((procedure? object) object)
        ((integer? object) (test-match-nth 1 object))
        ((string? object) (test-match-name object))
        (else (error "not a valid test specifier:" object))))

(define (test-match-name name)
  "Returns a specifier for the tests called NAME."
  (lambda (runner) (equal? name (test-runner-test-name runner))))

(define* (test-match-nth first #:optional (count 1))
  "Returns a specifier that holds for COUNT tests, from the FIRST that it is asked about."
  (let ((seen 0))
    (lambda (runner)
      (set! seen (+ seen 1))
      (<= first seen (+ first count -1)))))

(define (combining quantifier specifiers)
  (let ((specifiers (map as-specifier specifiers)))
    (lambda (runner) (quantifier identity (answers specifiers runner)))))

(define (test-match-any . specifiers)
  "Returns a specifier that holds when one of SPECIFIERS does."
  (combining any specifiers))

(define (test-match-all . specifiers)
  "Returns a specifier that holds when all of SPECIFIERS do."
  (combining every specifiers))

(define (test-skip . specifiers)
  "Skips the tests that all of SPECIFIERS hold for, until the end of the group."
  (let ((runner (test-runner-get)))
    (set-skipped! runner (cons (combining every specifiers) (skipped runner)))))

(define (test-expect-fail . specifiers)
  "Expects failure of the tests that all of SPECIFIERS hold for, until the end of the group."
  (let ((runner (test-runner-get)))
    (set-failing! runner (cons (combining every specifiers) (failing runner)))))

(define (test-apply . arguments)
  "Calls a thunk, which comes last, and runs only the tests that one of the specifiers before it
holds for. A runner may come first."
  (cond ((test-runner? (car arguments))
         (test-with-runner (car arguments) (apply test-apply (cdr arguments))))
        ((test-runner-current)
         => (lambda (runner)
              (let ((before (chosen runner)))
                (dynamic-wind
                  (lambda ()
                    (set-chosen! runner
                                 (append (map as-specifier (drop-right arguments 1)) before)))
                  (last arguments)
                  (lambda () (set-chosen! runner before))))))
        (else
         (let ((runner (test-runner-create)))
           (apply test-apply runner arguments)
           ((test-runner-on-final runner) runner)))))

;; Starts on a test or group with PROPERTIES, and returns whether it is to be run.
(define (prepare! runner properties)
  (test-result-alist! runner (alist-copy properties))
  (let ((holds? (lambda (specifiers) (any identity (answers specifiers runner)))))
    (cond ((or (and (pair? (chosen runner)) (not (holds? (chosen runner))))
               (holds? (skipped runner)))
           (test-result-set! runner 'result-kind 'skip)
           #f)
          (else
           (when (holds? (failing runner)) (test-result-set! runner 'result-kind 'xfail))
           #t))))

;;; Groups

(define* (test-begin name #:optional count)
  "Opens the group NAME, which is to have COUNT tests. With no current runner, makes one for it."
  (define own-runner? (not (test-runner-current)))
  (when own-runner? (test-runner-current (test-runner-create)))
  (let* ((runner (test-runner-current))
         (skipped-before (skipped runner))
         (failing-before (failing runner))
         (total-before (total runner)))
    (define (close)
      (let ((found (- (total runner) total-before)))
        (when (and count (not (= count found)))
          ((test-runner-on-bad-count runner) runner found count)))
      (set-skipped! runner skipped-before)
      (set-failing! runner failing-before)
      (when own-runner? (test-runner-current #f)))
    ((test-runner-on-group-begin runner) runner name count)
    (set-closers! runner (cons close (closers runner)))
    (test-runner-group-stack! runner (cons name (test-runner-group-stack runner)))))

(define* (test-end #:optional name)
  "Closes the open group, which must be NAME if that is given. Returns the runner."
  (let* ((runner (test-runner-get))
         (groups (test-runner-group-stack runner)))
    (test-result-clear runner)
    (when (null? groups) (error "test-end not in a group"))
    (when (and name (not (equal? name (car groups))))
      ((test-runner-on-bad-end-name runner) runner name (car groups)))
    ((car (closers runner)))
    ((test-runner-on-group-end runner) runner)
    (set-closers! runner (cdr (closers runner)))
    (test-runner-group-stack! runner (cdr groups))
    (when (null? (cdr groups)) ((test-runner-on-final runner) runner))
    runner))

(define (run-group name thunk)
  (when (or (not (test-runner-current)) (prepare! (test-runner-current) `((test-name . ,name))))
    (dynamic-wind (lambda () (test-begin name)) thunk (lambda () (test-end name)))))

;; Evaluates BODY as a group of tests, unless that is to be skipped.
(define-syntax-rule (test-group name body ...)
  (run-group name (lambda () *unspecified* body ...)))

;; As test-group, and evaluates CLEANUP however the group ends.
(define-syntax-rule (test-group-with-cleanup name body ... cleanup)
  (test-group name
    (dynamic-wind (const #f) (lambda () *unspecified* body ...) (lambda () cleanup))))

;;; Tests

;; PASSES? takes the runner.
(define (run-test properties passes?)
  (let ((runner (test-runner-get)))
    (let ((run? (prepare! runner properties)))
      ((test-runner-on-test-begin runner) runner)
      (when run?
        (let* ((doomed? (eq? (test-result-kind runner) 'xfail))
               (passed? (passes? runner)))
          (test-result-set! runner 'result-kind
                            (if doomed? (if passed? 'xpass 'xfail) (if passed? 'pass 'fail))))))
    (apply (lambda (title count set-count!) (set-count! runner (+ (count runner) 1)))
           (assq-ref kinds (test-result-kind runner)))
    (set-total! runner (+ (total runner) 1))
    ((test-runner-on-test-end runner) runner)
    *unspecified*))

(define (recorded runner key value)
  (test-result-set! runner key value)
  value)

(define (or-record-error runner thunk)
  (catch #t thunk (lambda error (test-result-set! runner 'actual-error error) #f)))

;; As in Guile, the value of an expression that raises an error is #f.
(define (actual runner thunk)
  (recorded runner 'actual-value (or-record-error runner thunk)))

;; As in Guile, any error will do.
(define (raises? runner expected thunk)
  (test-result-set! runner 'expected-error expected)
  (not (or-record-error runner (lambda () (recorded runner 'actual-value (thunk)) #t))))

(define-syntax test-with-source
  (lambda (form)
    (syntax-case form ()
      ((_ source (name ...) runner passes?)
       (let* ((place (or (syntax-source #'source) '()))
              (file (assq-ref place 'filename))
              (line (assq-ref place 'line)))
         #`(run-test (cons* (cons 'test-name name) ...
                            '((source-form . source)
                              #,@(if file (list #`(source-file . #,file)) '())
                              #,@(if line (list #`(source-line . #,(+ line 1))) '())))
                     (lambda (runner) passes?)))))))

;; Defines a macro whose operands may have a test's name before them. SHORT is a further pattern.
(define-syntax-rule (define-test (keyword operand ...) runner passes? (short short-passes?) ...)
  (define-syntax keyword
    (lambda (form)
      (syntax-case form ()
        ((_ operand ...) #`(test-with-source #,form () runner passes?))
        ((_ name operand ...) #`(test-with-source #,form (name) runner passes?))
        (short #`(test-with-source #,form () runner short-passes?)) ...))))

(define-syntax-rule (define-comparison keyword same?)
  (define-test (keyword expected expression) runner
    (same? (recorded runner 'expected-value expected) (actual runner (lambda () expression)))))

;; (_ [name] expected expression)
;; Tests that EXPRESSION gives EXPECTED, by the predicate that the name tells.
(define-comparison test-eq eq?)
(define-comparison test-eqv eqv?)
(define-comparison test-equal equal?)

;; (_ [name] expression)
;; Tests that EXPRESSION is true.
(define-test (test-assert expression) runner
  (actual runner (lambda () expression)))

;; (_ [name] expected expression tolerance)
;; Tests that EXPRESSION is within TOLERANCE of EXPECTED.
(define-test (test-approximate expected expression tolerance) runner
  (let* ((wanted (recorded runner 'expected-value expected))
         (found (actual runner (lambda () expression))))
    (and (number? found) (<= (magnitude (- found wanted)) tolerance))))

;; (_ [[name] type] expression)
;; Tests that EXPRESSION raises an error.
(define-test (test-error type expression) runner
  (raises? runner type (lambda () expression))
  ((_ expression) (raises? runner #t (lambda () expression))))

(define (test-read-eval-string text)
  "Evaluates TEXT, which must be one form with nothing after it."
  (let* ((port (open-input-string text))
         (form (read port)))
    (if (eof-object? (read-char port)) (primitive-eval form) (error "(not at eof)"))))
