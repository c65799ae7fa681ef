;;; Environments in which code cannot open files.

(define-module (ice-9 safe)
  #:export (make-safe-module safe-environment))

(define (make-safe-module)
  "Returns an empty module that sees only (ice-9 safe-r5rs)."
  (make-module 0 (list (resolve-interface '(ice-9 safe-r5rs)))))

(define (safe-environment version)
  "As make-safe-module. VERSION must be 5."
  (unless (eqv? version 5) (error "Not a valid version:" version))
  (make-safe-module))
