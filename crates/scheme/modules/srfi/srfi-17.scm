;;; SRFI 17: generalized set!.

(define-module (srfi srfi-17)
  #:use-module ((tercet private) #:select (%setters))
  #:re-export ((make-procedure-with-setter . getter-with-setter) setter))

(define (set-setter! getter setter)
  (hashq-set! %setters getter setter))

;; Gives setters to the accessors such as cadr that end with the letters of PATH.
(define (set-pair-setters! path reach)
  (for-each (lambda (letter read write!)
              (let ((path (cons letter path)))
                (set-setter! (module-ref the-scm-module
                                         (string->symbol (list->string `(#\c ,@path #\r))))
                             (if reach (lambda (pair value) (write! (reach pair) value)) write!))
                (when (< (length path) 4)
                  (set-pair-setters! path (if reach (compose read reach) read)))))
            '(#\a #\d)
            (list car cdr)
            (list set-car! set-cdr!)))

(set-pair-setters! '() #f)
(set-setter! string-ref string-set!)
(set-setter! vector-ref vector-set!)
(set-setter! setter (lambda (getter new) (error "A setter cannot be changed:" getter)))
