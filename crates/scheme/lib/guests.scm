;;; What other languages call.

;; Calls SUCCEED with the list of the results, or FAIL with an exception and its message.
(define (%call-for-guest procedure arguments succeed fail)
  ((%catch #t
           (lambda ()
             (let ((results (%values->list (lambda () (apply procedure arguments)))))
               (lambda () (succeed results))))
           (lambda (exception)
             (%exit-if-asked exception)
             (let ((message (%message-for-guest exception)))
               (lambda () (fail exception message)))))))

(define (%message-for-guest exception)
  (%report-message (apply %make-report (%report-arguments exception))))

;; For a guest whose handlers run before anything is unwound. FAIL gets an exception, its key and
;; its arguments.
(define (%call-under-guest procedure arguments fail)
  (%with-handler (lambda (exception)
                   (%exit-if-asked exception)
                   (fail exception (exception-kind exception) (exception-args exception)))
                 (lambda () (apply procedure arguments))))

(define (%module-of-file file)
  (let ((scratch (make-fresh-user-module)))
    (%with-module scratch
                  (lambda ()
                    (%run-forms (%read-forms file))
                    (if (eq? (current-module) scratch)
                        scratch
                        (module-public-interface (current-module)))))))

;; A list of the name and the value of each export but the macros. SOURCE is a file in any language,
;; or a module's name.
(define (%exports-for-guest source)
  (if (string? source)
      (or (%guest-exports source) (%exports-of (%module-of-file source)))
      (%exports-of (resolve-interface source))))

(define (%exports-of module)
  (let ((names (module-map (lambda (name variable) (and (variable-bound? variable) name)) module)))
    ;; A value that a sandbox does not let the library make is left out.
    (define (entry name)
      (catch 'sandbox-denied (lambda () (list name (module-ref module name))) (const #f)))
    (filter (lambda (entry) (and entry (not (macro? (cadr entry)))))
            (map entry (filter identity names)))))
