;;; Compiling to a value. Tercet compiles everything that it evaluates, so this is eval.

(define-module (system base compile)
  #:export (compile))

(define* (compile expression #:key (from 'scheme) (to 'value) env #:allow-other-keys)
  "Returns the values of EXPRESSION in the module ENV."
  (unless (and (eq? from 'scheme) (eq? to 'value))
    (error "Tercet compiles only from scheme to value, not:" from to))
  (eval expression (or env (current-module))))
