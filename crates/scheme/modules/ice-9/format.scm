;;; Formatted output. The default environment's format has all the directives already.

(define-module (ice-9 format)
  #:use-module ((guile) #:select ((format . default-format)))
  #:replace (format))

(define (format destination template . arguments)
  "Fills in the ~ directives of TEMPLATE. Returns the string if DESTINATION is #f, or else #t."
  (let ((result (apply default-format destination template arguments)))
    (if destination #t result)))
