;;; What other languages call.

;; Calls SUCCEED with the list of the results, or FAIL with an exception and its message.
(define (%call-for-guest procedure arguments succeed fail)
  ((%catch #t
           (lambda ()
             (let ((results (%values->list (lambda () (apply procedure arguments)))))
               (lambda () (succeed results))))
           (lambda (exception)
             (%exit-if-asked exception)
             (let ((report (apply %make-report (%report-arguments exception))))
               (lambda () (fail exception (%report-message report))))))))

(define (%module-of-file file)
  (let ((scratch (make-fresh-user-module)))
    (%with-module scratch
                  (lambda ()
                    (%run-forms (%read-forms file))
                    (if (eq? (current-module) scratch)
                        scratch
                        (module-public-interface (current-module)))))))

;; A list of the name and the value of each export but the macros. SOURCE is a file or a module's
;; name.
(define (%exports-for-guest source)
  (let* ((module (if (string? source) (%module-of-file source) (resolve-interface source)))
         (names (module-map (lambda (name variable) (and (variable-bound? variable) name)) module)))
    ;; A value that a sandbox does not let the library make is left out.
    (define (entry name)
      (catch 'sandbox-denied (lambda () (list name (module-ref module name))) (const #f)))
    (filter (lambda (entry) (and entry (not (macro? (cadr entry)))))
            (map entry (filter identity names)))))
