;;; Evaluating the forms in a string.

(define-module (ice-9 eval-string)
  #:replace ((evaluate . eval-string)))

(define* (evaluate text #:key (module (current-module)) file line column (lang 'scheme) compile?)
  "Evaluates the forms in TEXT in MODULE, and returns the values of the last."
  (unless (eq? lang 'scheme) (error "Tercet evaluates only scheme here, not:" lang))
  (eval-string text module))
