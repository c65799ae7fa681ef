;;; The read-eval-print loop, for any language.
;;;
;;; A session has a stack of levels. An inner level runs inside the computation that stopped, so
;;; that computation's frames are there to be looked at, and leaving the level can resume it.

(define-module (tercet repl)
  #:use-module (tercet private)
  #:use-module (tercet repl console)
  #:export (break-hook command-documentation command-group command-names command-procedure
            command-usage commands current-level define-command enter-level evaluate
            evaluate-and-print find-command interactive? leave-level level-compiler level-depth
            level-outer level-resumable? level-state make-language make-level own-frame-compiler
            print-values print-values-with register-command! resume run-command run-repl say
            set-level-compiler! set-level-state! stop-hook turn-hook with-source))

;;; Languages

(define-record-type <language>
  (%make-language name comment read strip compile print complete remember frame-compiler commands)
  language?
  (name language-name)
  (comment language-comment)
  (read language-read)
  (strip language-strip)
  (compile language-compile)
  (print language-print)
  (complete language-complete)
  (remember language-remember)
  (frame-compiler language-frame-compiler)
  (commands language-commands))

(define* (make-language name #:key comment read (strip identity) compile print complete remember
                        frame-compiler (commands '()))
  "Returns a language for run-repl. COMMENT is the character that starts a line comment. READ takes
a port and gives a form, STRIP makes a form plain data, COMPILE makes it a thunk, and PRINT shows a
value. COMPLETE takes the text before a word and the word, and gives the words that may be meant.

The rest are for a language that is not Scheme. REMEMBER binds a symbol to a result. FRAME-COMPILER
takes a frame's variables, and gives a COMPILE that sees them. COMMANDS maps a command's name to the
procedure that takes its place, or to #f if it makes no sense."
  (%make-language name comment read strip compile print complete remember frame-compiler commands))

;;; Sessions and levels

(define-record-type <session>
  (make-session language console ports history count failed?)
  session?
  (language session-language)
  (console session-console)
  (ports session-ports)
  ;; The module of $1, $2 and so on, and how many of them there are.
  (history session-history)
  (count session-count set-session-count!)
  (failed? session-failed? set-session-failed!))

(define-record-type <level>
  (%make-level session outer resumable? state compiler)
  level?
  (session level-session)
  (outer level-outer)
  (resumable? level-resumable?)
  (state level-state set-level-state!)
  (compiler level-compiler set-level-compiler!))

(define innermost-level (make-thread-local-fluid #f))

(define (current-level)
  "Returns the innermost level of the REPL that this thread is running, or #f."
  (fluid-ref innermost-level))

(define (session) (level-session (or (current-level) (error "No REPL is running in this thread"))))
(define (language) (session-language (session)))
(define (console) (session-console (session)))

(define (own-frame-compiler)
  "Returns the FRAME-COMPILER of the REPL's language, or #f."
  (language-frame-compiler (language)))

(define (interactive?)
  "Returns whether the REPL's input is a terminal."
  (console-terminal? (console)))

(define (level-depth level)
  "Returns how many levels there are outside LEVEL."
  (if (level-outer level) (+ (level-depth (level-outer level)) 1) 0))

(define* (make-level #:key resumable? state compiler)
  "Returns a level inside the current one. STATE is for commands to use. COMPILER, if given, makes
a thunk of each form in place of the language's."
  (%make-level (session) (current-level) resumable? state compiler))

(define (return-to level)
  (abort-to-prompt level #f))

(define (leave-level)
  "Leaves the current level, and abandons the computation that it had stopped."
  (let ((level (current-level)))
    (if (level-outer level) (return-to (level-outer level)) (abort-to-prompt level '()))))

(define (resume . results)
  "Leaves the current level, and has the call of enter-level return RESULTS."
  (unless (level-resumable? (current-level)) (error "There is nothing to go on with"))
  (abort-to-prompt (current-level) results))

(define (with-ports-of level thunk)
  (receive (input output errors) (apply values (session-ports (level-session level)))
    (parameterize ((current-input-port input)
                   (current-output-port output)
                   (current-error-port errors))
      (thunk))))

(define (enter-level level)
  "Reads and runs input at LEVEL, until that is left. Returns the values that resume is given."
  (with-ports-of level
    (lambda ()
      (with-fluids ((innermost-level level) (%async-blocks 0) (%unhandled #f))
        ;; Backtraces leave out the frames of the outer levels.
        (define depth (%stack-depth))
        (define outer-depth (%set-horizon! depth))
        (define (take-turns)
          (%set-horizon! depth)
          (let ((results (call-with-prompt level
                           (lambda () (handling abandon take-turn) #f)
                           (lambda (_ results) results))))
            (if results (apply values results) (take-turns))))
        ;; What is typed may also jump back into the computation that stopped.
        (dynamic-wind noop take-turns (lambda () (%set-horizon! outer-depth)))))))

;;; Errors and interrupts

;; What to call with an exception that nothing handles. An interrupt goes straight to it, so that
;; a loop which catches everything can still be stopped.
(define last-handler (make-thread-local-fluid #f))

(define (handling handler thunk)
  (with-fluid* last-handler handler
               (lambda ()
                 (%with-handler (lambda (exception)
                                  (%exit-if-asked exception)
                                  (handler exception #f))
                                thunk))))

;; A guest's code may be stopped at any place, but the REPL's own faults are not the guest's.
(define (as-host thunk)
  (with-fluid* (%fault-fluid) #f thunk))

(define (interrupt)
  (let ((handler (fluid-ref last-handler))
        (arguments (list #f "User interrupt" '() (list SIGINT))))
    (when handler
      (as-host (lambda () (handler (make-exception-from-throw 'signal arguments) #t))))))

(define (report exception backtrace?)
  (set-session-failed! (session) #t)
  (receive (_ output errors) (apply values (session-ports (session)))
    (print-report (console) exception backtrace? output errors)))

(define (abandon exception interrupt?)
  (report exception (not (interactive?)))
  (when interrupt? (drop-typed-input (console)))
  (return-to (current-level)))

;; Its procedures get a level and an exception, while the frames that raised that are on the stack.
(define stop-hook (make-hook 2))

(define (run-stop-hook level exception)
  (handling abandon
            (lambda ()
              (load-commands)
              (run-hook stop-hook level exception))))

(define (stop exception interrupt?)
  (report exception (not (interactive?)))
  (drop-typed-input (console))
  ;; With no stack or no heap left, the only thing to do is to let go of some.
  (cond ((memq (exception-kind exception) '(stack-overflow out-of-memory))
         (return-to (current-level)))
        ((interactive?)
         (let ((level (make-level #:resumable? interrupt?)))
           (run-stop-hook level exception)
           (display "Entering a new prompt.  Type `,bt' for a backtrace or `,q' to continue.\n"
                    (cadr (session-ports (session))))
           (enter-level level)))
        (else
         (unless (level-outer (current-level)) (run-stop-hook (current-level) exception))
         (return-to (current-level)))))

;; Its procedures get the ids of the traps that code has reached, and any values that it returned.
(define break-hook (make-hook 2))

(define (reach-break ids results)
  (when (current-level)
    (with-ports-of (current-level)
      (lambda ()
        (as-host (lambda ()
                   (when (hook-empty? break-hook) (load-commands))
                   (run-hook break-hook ids results)))))))

;; Its procedures run whenever the REPL is about to read.
(define turn-hook (make-hook 0))

;;; Evaluating and printing

;; An association list from the arguments of the running command to the forms that they were.
(define argument-forms (make-fluid '()))

(define (with-source datum)
  "Returns the form, with its places in the input, that a command's argument DATUM was read as."
  (cond ((assq datum (fluid-ref argument-forms)) => cdr)
        (else datum)))

(define* (evaluate form #:optional (run (lambda (thunk) (thunk))))
  "Compiles FORM as the current level does, and returns the values of RUN on the thunk."
  (let ((history (session-history (session)))
        (compile (or (level-compiler (current-level)) (language-compile (language)))))
    (unless (or (zero? (session-count (session))) (memq history (%module-uses (current-module))))
      (module-use! (current-module) history))
    (let ((thunk (compile (with-source form))))
      (handling stop (lambda () (run thunk))))))

(define (remember value)
  (let* ((count (+ (session-count (session)) 1))
         (name (string-append "$" (number->string count))))
    (set-session-count! (session) count)
    (if (language-remember (language))
        ((language-remember (language)) (string->symbol name) value)
        (module-define! (session-history (session)) (string->symbol name) value))
    name))

(define (print-values . results)
  "Prints RESULTS as the REPL does, and gives each the next of the names $1, $2 and so on."
  (print-values-with (language-print (language)) results))

(define (print-values-with print results)
  "As print-values, for the list RESULTS, each of which is shown by the procedure PRINT."
  (for-each (lambda (result)
              (unless (unspecified? result)
                (run-hook before-print-hook result)
                (let ((name (remember result)))
                  (when (interactive?)
                    (start-line (current-output-port))
                    (simple-format #t "~A = " name)))
                (print result)
                (newline)))
            results))

(define (evaluate-and-print form . run)
  "Prints the values that evaluate gives for FORM and RUN."
  (call-with-values (lambda () (apply evaluate form run)) print-values))

(define (say template . arguments)
  "Prints TEMPLATE with ARGUMENTS, as simple-format does, on a line of its own."
  (start-line (current-output-port))
  (apply simple-format #t template arguments)
  (newline))

;;; Commands

(define-record-type <command>
  (make-command names group documentation procedure)
  command?
  (names command-names)
  (group command-group)
  (documentation command-documentation)
  (procedure command-procedure))

(define registered '())

;; These register their commands when they load, which is put off until one is needed.
(define command-modules '((tercet repl commands) (tercet repl debugger) (tercet repl traps)))

(define (load-commands)
  (for-each resolve-interface command-modules))

(define (commands)
  "Returns the list of the commands, in the order of their definitions."
  (load-commands)
  (reverse registered))

(define (find-command name)
  "Returns the command that has the symbol NAME as its name or abbreviation, or #f."
  (load-commands)
  (find (lambda (command) (memq name (command-names command))) registered))

(define (register-command! names group procedure)
  "Adds a command. NAMES is its name and abbreviations, and GROUP is where ,help lists it.
PROCEDURE takes the data that start on the command's line, and its documentation is the help."
  (set! registered
        (cons (make-command names group (procedure-documentation procedure) procedure) registered)))

;; Defines a REPL command, whose parameters are as in lambda*.
(define-syntax-rule (define-command (name abbreviation ...) group parameters documentation body ...)
  (register-command! '(name abbreviation ...) 'group (lambda* parameters documentation body ...)))

(define (command-usage command)
  "Returns how COMMAND is typed, such as \",load FILE\"."
  (define (shown template names)
    (map (lambda (name) (simple-format #f template (string-upcase (symbol->string name)))) names))
  (receive (required optional keywords rest _)
      (apply values (car (%procedure-parameters (command-procedure command))))
    (string-join (append (list (simple-format #f ",~A" (car (command-names command))))
                         (shown "~A" required)
                         (shown "[~A]" optional)
                         (map (lambda (key) (simple-format #f "[#:~A VALUE]" key)) keywords)
                         (shown "~A..." rest)))))

(define (accepts? procedure count)
  (receive (required optional keywords rest _)
      (apply values (car (%procedure-parameters procedure)))
    (and (>= count (length required))
         (or (pair? rest) (pair? keywords) (<= count (+ (length required) (length optional)))))))

(define (run-command name forms)
  "Runs the command NAME on the list FORMS, as the language's reader gives them."
  (let* ((command (find-command name))
         (own (and command (assq (car (command-names command)) (language-commands (language)))))
         (arguments (map (language-strip (language)) forms)))
    (cond ((not command) (error (simple-format #f "Unknown command ,~A. Try ,help." name)))
          ((and own (not (cdr own))) (error (simple-format #f ",~A is only for Scheme" name)))
          ((not (accepts? (command-procedure command) (length arguments)))
           (error (string-append "Usage: " (command-usage command))))
          (else
           (with-fluid* argument-forms (map cons arguments forms)
                        (lambda ()
                          (apply (if own (cdr own) (command-procedure command)) arguments)))))))

;;; The loop

(define (prompt)
  (let ((depth (level-depth (current-level))))
    (simple-format #f "~A~A~A> " (language-name (language))
                   (if (language-remember (language))
                       ""
                       (simple-format #f "@~A" (module-name (current-module))))
                   (if (zero? depth) "" (simple-format #f " [~A]" depth)))))

(define (completions before word)
  (if (string=? (string-trim before) ",")
      (map symbol->string (append-map command-names (commands)))
      ((language-complete (language)) before word)))

;; Returns a thunk that does what the next form or command says.
(define (read-request)
  (let* ((port (console-port (console)))
         (comment (language-comment (language)))
         (read-form (lambda () (read-strictly (console) (language-read (language)))))
         (first (await-entry (console) (prompt) comment completions)))
    (if (eqv? first #\,)
        (let* ((name (read-command-name port))
               (forms (read-rest-of-line port comment read-form)))
          (lambda () (run-command name forms)))
        (let ((form (if (eof-object? first) first (read-form))))
          (if (eof-object? form)
              leave-level
              (lambda () (call-with-values (lambda () (evaluate form)) print-values)))))))

(define (recover-from-reading exception interrupt?)
  (keep-source-text (console))
  (unless (and interrupt? (interactive?)) (report exception #f))
  (drop-bad-input (console) exception interrupt?)
  (return-to (current-level)))

(define (take-turn)
  (%set-break-hook! reach-break)
  (run-hook turn-hook)
  (let ((request (handling recover-from-reading read-request)))
    (keep-source-text (console))
    (request)
    (flush-all-ports)))

(define* (run-repl language
                   #:key (banner "Tercet. Enter `,help' for help, and Ctrl-D to leave.\n"))
  "Runs a REPL for LANGUAGE on the current ports, until its input ends. Shows BANNER first on a
terminal. Returns #f if there was an error and the input is not a terminal."
  (let* ((console (open-console interrupt))
         (ports (list (current-input-port) (current-output-port) (current-error-port)))
         (session (make-session language console ports (make-module) 0 #f)))
    (set-module-name! (session-history session) '(value-history))
    (when (and banner (console-terminal? console)) (display banner))
    (let ((debugging? (%set-debugging! #t)))
      (enter-level (%make-level session #f #f #f #f))
      (%set-debugging! debugging?))
    (or (console-terminal? console) (not (session-failed? session)))))
