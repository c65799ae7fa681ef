;;; The parts of a syntax object. Its marks are not among those that can be seen.

(define-module (system syntax internal)
  #:use-module (system syntax)
  #:re-export (syntax? syntax-local-binding syntax-locally-bound-identifiers syntax-module
                       syntax-session-id syntax-sourcev)
  #:export (syntax-expression))

(define (syntax-expression object)
  "Returns the datum in OBJECT, whose own parts are still syntax objects."
  (syntax-case object ()
    ((first . rest) (cons #'first (syntax-expression #'rest)))
    (#(item ...) #'#(item ...))
    (_ (syntax->datum object))))
