;;; SRFI 38: data with shared structure.

(define-module (srfi srfi-38)
  #:re-export ((read . read-with-shared-structure))
  #:export (write-with-shared-structure))

(define* (write-with-shared-structure object #:optional (port (current-output-port)) options)
  "Writes OBJECT on PORT, with a label for each part that it has more than once."
  (write-shared object port))
