;;; SRFI 10: #,(tag datum ...) calls a constructor while it is read.

(define-module (srfi srfi-10)
  #:export (define-reader-ctor))

(define constructors (make-hash-table))

(define (define-reader-ctor tag constructor)
  "Has the reader call CONSTRUCTOR with the data that follow the symbol TAG."
  (hashq-set! constructors tag constructor)
  *unspecified*)

(define (read-construction _ port)
  (let* ((form (read port))
         (constructor (and (pair? form) (hashq-ref constructors (car form)))))
    (unless constructor (error "No reader constructor for" form))
    (apply constructor (cdr form))))

(read-hash-extend #\, read-construction)
