;;; SRFI 88: keywords that end with a colon.

(define-module (srfi srfi-88)
  #:re-export (keyword?)
  #:export (keyword->string string->keyword))

(read-set! keywords 'postfix)

(define (keyword->string keyword)
  "Returns the name of KEYWORD."
  (symbol->string (keyword->symbol keyword)))

(define (string->keyword name)
  "Returns the keyword that has NAME."
  (symbol->keyword (string->symbol name)))
