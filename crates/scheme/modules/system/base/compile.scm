;;; Compiling to a value. Tercet compiles everything that it evaluates, so this is eval.

(define-module (system base compile)
  #:use-module ((tercet private) #:select (%eval-port %with-module))
  #:export (compile compile-and-load default-optimization-level default-warning-level
                    read-and-compile))

;; One of Guile's settings for its compiler. It is kept, but changes nothing.
(define default-optimization-level (make-parameter 2))

;; How much Guile's compiler warns of. It is kept, but changes nothing.
(define default-warning-level (make-parameter 1))

(define (within env from to thunk)
  (unless (and (eq? from 'scheme) (eq? to 'value))
    (error "Tercet compiles only from scheme to value, not:" from to))
  (%with-module (or env (make-fresh-user-module)) thunk))

(define* (compile expression #:key (from 'scheme) (to 'value) env #:allow-other-keys)
  "Returns the values of EXPRESSION in the module ENV, or else in a new one."
  (within env from to (lambda () (primitive-eval expression))))

(define* (read-and-compile port #:key (from 'scheme) (to 'bytecode) env #:allow-other-keys)
  "Evaluates the forms of PORT in the module ENV, or else in a new one. TO must be value."
  (within env from to (lambda () (%eval-port port))))

(define* (compile-and-load file #:key (from 'scheme) (env (current-module)) #:allow-other-keys)
  "Evaluates the forms of FILE in the module ENV."
  (within env from 'value (lambda () (primitive-load file))))
