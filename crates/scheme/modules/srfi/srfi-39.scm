;;; SRFI 39: parameters.

(define-module (srfi srfi-39)
  #:use-module (tercet private)
  #:re-export (current-error-port current-input-port current-output-port make-parameter
               parameterize (%parameterize . with-parameters*)))
