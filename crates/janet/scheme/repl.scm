;;; Janet as a language of the REPL.
;;;
;;; The whole REPL is one fiber, whose dynamic bindings are the environment. Its handlers see an
;;; error while the frames are still there, unless that is in a fiber of the program's own.

(define-module (tercet repl janet)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:export (start-repl))

(define (janet name) (%guest-value 'janet name))
(define (call name . arguments) (apply (janet name) arguments))

(define (frame-compiler variables)
  (lambda (form)
    (let ((env (call '%inner-env)))
      (for-each (lambda (variable)
                  (let ((value (%local-ref variable variable)))
                    (unless (eq? value variable) (call '%bind env (%local-name variable) value))))
                variables)
      (call '%compile-typed form env))))

;; A command that does what the Janet function NAME does with the forms.
(define (command name)
  (lambda forms (evaluate (call '%command-form name (apply call 'tuple (map with-source forms))))))

(define (start-repl)
  "Runs a REPL for Janet. Returns #f if there was an error and the input is not a terminal."
  (define env (%guest-globals 'janet))
  (define language
    (make-language 'janet
                   #:comment #\#
                   #:read (janet '%read-typed)
                   #:strip (janet '%to-scheme)
                   #:compile (lambda (form) (call '%compile-typed form env))
                   #:print (lambda (value) (call '%print-result value))
                   #:complete (lambda (_ word) (call '%completions env word))
                   #:remember (lambda (name value)
                                (call '%bind env name value)
                                (call '%bind env '_ value))
                   #:frame-compiler frame-compiler
                   #:commands `((apropos . ,(command #:apropos))
                                (describe . ,(command #:describe))
                                (expand . ,(command #:expand))
                                (load . ,(command #:load))
                                (pretty-print . ,(command #:pretty-print))
                                (use . ,(command #:use))
                                (binding . #f) (in . #f) (module . #f) (optimize . #f)
                                (reload . #f))))
  (call '%enter (lambda () (run-repl language)) env))
