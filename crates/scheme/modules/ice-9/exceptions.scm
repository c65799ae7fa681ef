;;; The standard exception types.

(define-library (ice-9 exceptions)
  (import (tercet private))
  (export &exception &error &programming-error &non-continuable &quit-exception
          (rename (%&message &message) (%&irritants &irritants) (%&origin &origin)
                  (%&warning &warning) (%&external-error &external-error)
                  (%&assertion-failure &assertion-failure) (%&lexical &lexical) (%&syntax &syntax)
                  (%&undefined-variable &undefined-variable)
                  (%&implementation-restriction &implementation-restriction)
                  (%define-exception-type define-exception-type))
          assertion-failure? error? exception-accessor exception-args exception-irritants
          exception-kind exception-message exception-origin exception-predicate exception-type?
          exception-with-irritants? exception-with-message? exception-with-origin? exception?
          external-error? guard implementation-restriction-error? lexical-error?
          make-assertion-failure make-error make-exception make-exception-type
          make-exception-with-irritants make-exception-with-message make-exception-with-origin
          make-external-error make-implementation-restriction-error make-lexical-error
          make-non-continuable-error make-programming-error make-quit-exception make-syntax-error
          make-undefined-variable-error make-warning non-continuable-error? programming-error?
          quit-exception? raise-continuable raise-exception simple-exceptions syntax-error-form
          syntax-error-subform syntax-error? undefined-variable-error? warning?
          with-exception-handler)
  (begin
    (define-syntax procedures %define-exception-procedures)

    ;; Makes, tests for, or reads a field of the type of exception that the name tells.
    (procedures &error make-error error?)
    (procedures &programming-error make-programming-error programming-error?)
    (procedures &non-continuable make-non-continuable-error non-continuable-error?)
    (procedures &quit-exception make-quit-exception quit-exception?)
    (procedures %&message make-exception-with-message exception-with-message?
                (message exception-message))
    (procedures %&irritants make-exception-with-irritants exception-with-irritants?
                (irritants exception-irritants))
    (procedures %&origin make-exception-with-origin exception-with-origin?
                (origin exception-origin))
    (procedures %&warning make-warning warning?)
    (procedures %&external-error make-external-error external-error?)
    (procedures %&assertion-failure make-assertion-failure assertion-failure?)
    (procedures %&lexical make-lexical-error lexical-error?)
    (procedures %&syntax make-syntax-error syntax-error?
                (form syntax-error-form) (subform syntax-error-subform))
    (procedures %&undefined-variable make-undefined-variable-error undefined-variable-error?)
    (procedures %&implementation-restriction make-implementation-restriction-error
                implementation-restriction-error?)))
