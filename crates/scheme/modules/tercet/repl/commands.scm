;;; The REPL's general commands.

(define-module (tercet repl commands)
  #:use-module (tercet repl))

(define-command (quit q) system ()
  "Leaves this level of the REPL."
  (leave-level))
