;;; R5RS, without what reaches files or other environments.

(define-module (ice-9 safe-r5rs))

(module-use! (module-public-interface (current-module))
             (resolve-interface '(scheme r5rs)
                                #:hide '(call-with-input-file call-with-output-file close-input-port
                                          close-output-port interaction-environment load
                                          open-input-file open-output-file
                                          scheme-report-environment with-input-from-file
                                          with-output-to-file)))
