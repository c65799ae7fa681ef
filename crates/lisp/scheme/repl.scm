;;; Common Lisp as a language of the REPL. Its values are not converted.

(define-module (tercet repl lisp)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:export (start-repl))

(define (lisp name) (%guest-value 'lisp name))
(define (call name . arguments) (apply (lisp '%as-typed) (lisp name) arguments))

;; Takes a word such as file.lisp:12, which Lisp's reader would refuse, if that comes next.
(define (read-source-line port)
  (let next ((letters '()))
    (let ((letter (peek-char port)))
      (if (and (char? letter) (not (char-whitespace? letter)) (not (string-index "()\";" letter)))
          (next (cons (read-char port) letters))
          (let* ((word (reverse-list->string letters))
                 (colon (string-rindex word #\:)))
            (cond ((and colon (string-index word #\. 0 colon)
                        (string->number (substring word (+ colon 1))))
                   (cons word #nil))
                  (else (unread-string word port) #f)))))))

(define (compiler variables)
  (lambda (typed) (call '%typed-thunk typed variables)))

(define (command-form name forms)
  (apply call '%command-form name (map with-source forms)))

;; A command that does what Lisp makes of the keyword NAME and the forms.
(define (command name)
  (lambda forms (evaluate-and-print (command-form name forms))))

(define (usual-command name . arguments)
  (apply (command-procedure (find-command name)) arguments))

;; The usual command NAME, for which a symbol is to mean a function.
(define (function-command name)
  (lambda (form)
    (usual-command name (if (symbol? form) (command-form #:function (list form)) form))))

(define (go-on)
  (when (and (level-outer (current-level)) (not (level-resumable? (current-level))))
    (call 'continue))
  (usual-command 'continue))

(define (add-restarts!)
  (define-command (restart) debug choice
    "Invokes a restart, or lists them.
CHOICE is its number or its name, and then forms for any arguments."
    (cond ((pair? choice) (evaluate-and-print (command-form #:restart choice)))
          ((not (call '%show-restarts 1)) (say "There are no restarts."))))
  ;; There is always one to go back to the top level.
  (add-hook! stop-hook (lambda _ (when (interactive?) (call '%show-restarts 2)))))

(define (start-repl)
  "Runs a REPL for Common Lisp. Returns #f if there was an error and the input is not a terminal."
  (add-restarts!)
  (%guest-globals 'lisp)
  (run-repl
   (make-language 'lisp
                  #:comment #\;
                  #:read (lambda (port) (or (read-source-line port) (call '%read-typed port)))
                  #:strip (lambda (typed) (call '%typed-datum typed))
                  #:compile (compiler '())
                  #:print (lambda (value) (call '%print-result value (not (interactive?))))
                  #:complete (lambda (_ word) (call '%completions word))
                  #:remember (lambda (name value) (call '%remember-result name value))
                  #:frame-compiler compiler
                  #:commands `((apropos . ,(command #:apropos))
                               (break . ,(function-command 'break))
                               (continue . ,go-on)
                               (describe . ,(command #:describe))
                               (disassemble . ,(function-command 'disassemble))
                               (expand . ,(command #:expand))
                               (load . ,(command #:load))
                               (module . ,(command #:module))
                               (pretty-print . ,evaluate-and-print)
                               (tracepoint . ,(function-command 'tracepoint))
                               (use . ,(command #:use))
                               (binding . #f) (in . #f) (optimize . #f) (reload . #f)))))
