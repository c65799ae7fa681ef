;;; What a macro can ask about identifiers.

(define-module (system syntax)
  #:use-module (tercet private)
  #:re-export ((%syntax? . syntax?)
               (%locally-bound-identifiers . syntax-locally-bound-identifiers))
  #:export (syntax-local-binding syntax-module syntax-session-id syntax-sourcev))

(define* (syntax-local-binding name #:key (resolve-syntax-parameters? #t))
  "Returns the kind of binding that the identifier NAME has, and a value that tells it from others."
  (let ((binding (%syntax-binding name resolve-syntax-parameters?)))
    (values (car binding)
            (if (macro? (cdr binding)) (macro-transformer (cdr binding)) (cdr binding)))))

(define (syntax-module name)
  "Returns the name of the module that the identifier NAME was written in."
  (module-name (%syntax-module name)))

(define (syntax-sourcev syntax)
  "Returns a vector of the file, the line and the column of SYNTAX, or #f."
  (and=> (syntax-source syntax) (lambda (source) (list->vector (map cdr source)))))

(define session (number->string (current-jiffy) 16))

(define (syntax-session-id)
  "Returns a string that stands for this run of the program."
  session)
