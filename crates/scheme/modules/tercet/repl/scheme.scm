;;; Scheme as a language of the REPL.

(define-module (tercet repl scheme)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:export (start-repl))

(define (complete before word)
  ((module-ref (resolve-interface '(tercet repl names)) 'completions) before word))

(define (start-repl)
  "Runs a REPL for Scheme. Returns #f if there was an error and the input is not a terminal."
  (run-repl (make-language 'scheme #:comment #\; #:read %read-typed-form #:strip syntax->datum
                           #:compile %compile #:print write #:complete complete)))
