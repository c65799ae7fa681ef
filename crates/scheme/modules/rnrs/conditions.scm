;;; R6RS: conditions, which are Guile's exception objects under other names.

(define-module (rnrs conditions)
  #:version (6)
  #:use-module (tercet private)
  #:re-export (&non-continuable (%&assertion-failure . &assertion) (&exception . &condition)
               (%&implementation-restriction . &implementation-restriction)
               (%&irritants . &irritants) (%&lexical . &lexical) (%&message . &message)
               (&error . &serious) (%&syntax . &syntax) (%&undefined-variable . &undefined)
               (&programming-error . &violation) (%&warning . &warning) (%&origin . &who)
               (make-exception . condition) (exception? . condition?)
               (exception-accessor . condition-accessor) (exception-predicate . condition-predicate)
               (simple-exceptions . simple-conditions)
               (%define-exception-type . define-condition-type))
  #:re-export-and-replace ((%&external-error . &error)))

(define-syntax-rule (offer type constructor predicate (field accessor) ...)
  (begin (%define-exception-procedures type constructor predicate (field accessor) ...)
         (export constructor predicate accessor ...)))

;; Makes, tests for, or reads a field of the type of condition that the name tells.
(offer %&message make-message-condition message-condition? (message condition-message))
(offer %&warning make-warning warning?)
(offer &error make-serious-condition serious-condition?)
(offer %&external-error make-error error?)
(offer &programming-error make-violation violation?)
(offer %&assertion-failure make-assertion-violation assertion-violation?)
(offer %&irritants make-irritants-condition irritants-condition? (irritants condition-irritants))
(offer %&origin make-who-condition who-condition? (origin condition-who))
(offer &non-continuable make-non-continuable-violation non-continuable-violation?)
(offer %&implementation-restriction make-implementation-restriction-violation
       implementation-restriction-violation?)
(offer %&lexical make-lexical-violation lexical-violation?)
(offer %&syntax make-syntax-violation syntax-violation?
       (form syntax-violation-form) (subform syntax-violation-subform))
(offer %&undefined-variable make-undefined-violation undefined-violation?)
