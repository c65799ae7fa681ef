;;; SRFI 45: promises for iterative lazy algorithms.

(define-module (srfi srfi-45)
  #:use-module (tercet private)
  #:export (eager)
  #:re-export (delay force promise? (delay-force . lazy)))

(define (eager value)
  "Returns a promise that already has VALUE."
  (%make-promise 'done value))
