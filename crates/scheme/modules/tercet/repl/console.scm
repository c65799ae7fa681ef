;;; Where a REPL's input comes from: a line editor, a plain terminal, or any other port.

(define-module (tercet repl console)
  #:use-module (tercet private)
  #:export (await-entry console-port console-terminal? drop-bad-input drop-typed-input
                        keep-source-text open-console print-report read-command-name
                        read-rest-of-line read-strictly start-line))

(define-record-type <console>
  (make-console terminal? port prompt complete)
  console?
  (terminal? console-terminal?)
  (port console-port set-console-port!)
  ;; The prompt for a new entry, or #f in the middle of one.
  (prompt console-prompt set-console-prompt!)
  (complete console-complete set-console-complete!))

(define (start-line port)
  "Goes to a new line of PORT, unless it is at the start of one."
  (unless (zero? (port-column port)) (newline port)))

;;; Terminals

;; Returns the next text that is typed, or #f if it is cancelled, or the end-of-file object.
(define (ask console input output)
  (let ((prompt (console-prompt console)))
    (start-line output)
    (force-output output)
    (if (%has-line-editor?)
        (call-with-blocked-asyncs
         (lambda ()
           (%edit-entry (or prompt "... ")
                        (lambda (before word)
                          (or (false-if-exception ((console-complete console) before word))
                              '())))))
        (begin
          (display (or prompt "") output)
          (force-output output)
          (let ((line (read-line input)))
            (if (eof-object? line) (newline output) (set-port-column! output 0))
            line)))))

;; A port that asks for an entry whenever it runs dry.
(define (open-terminal console interrupt)
  (define input (current-input-port))
  (define output (if (isatty? (current-output-port)) (current-output-port) (current-error-port)))
  (define (refill wanted primitive arguments)
    (let ((text (ask console input output)))
      (unless text (interrupt))
      (let ((bytes (string->utf8 (if (string? text) (string-append text "\n") ""))))
        (%supply-input! port bytes (bytevector-length bytes))
        (apply primitive arguments))))
  (define port (%make-driven-port "r" refill))
  (set-port-encoding! port "UTF-8")
  (set-port-filename! port "<standard input>")
  port)

;; This goes round sigaction, so that a program sees no handler there, and can set its own.
(define (forward-interrupts interrupt)
  (let ((inbox (%make-signal-inbox))
        (thread (%current-thread)))
    (%subscribe-to-signal! inbox SIGINT)
    (%start-service (lambda ()
                      (when (and (pair? (%take-signals! inbox)) (not (%signal-action SIGINT)))
                        (system-async-mark interrupt thread))))))

(define (open-console interrupt)
  "Returns a console on the current ports. Ctrl-C calls the thunk INTERRUPT, unless the input is a
file: that is a script, which Ctrl-C should end."
  (let* ((input (current-input-port))
         (console (make-console (isatty? input) input #f #f)))
    (when (console-terminal? console)
      (set-console-port! console (open-terminal console interrupt)))
    ;; A sandbox leaves signals to the host.
    (catch 'sandbox-denied
      (lambda ()
        (when (or (console-terminal? console)
                  (and (file-port? input) (memq (stat:type (stat input)) '(fifo socket))))
          (forward-interrupts interrupt)))
      (const #f))
    (keep-source-text console)
    console))

;;; Reading

(define (keep-source-text console)
  "Lets reports of errors quote all that CONSOLE has read."
  (unless (port-closed? (console-port console)) (%keep-typed-text! (console-port console))))

;; Goes past blanks and comments, and returns the next character without taking it.
(define (skip-blanks port comment within-line?)
  (let ((next (peek-char port)))
    (cond ((or (eof-object? next) (and within-line? (eqv? next #\newline))) next)
          ((char-whitespace? next)
           (read-char port)
           (skip-blanks port comment within-line?))
          ((eqv? next comment)
           (read-line port)
           (if within-line? #\newline (skip-blanks port comment #f)))
          (else next))))

;; Ends the input of PORT, since all that follows would be misread too.
(define (refuse-encoding port cause)
  (%abandon-port! port)
  (error (string-append cause ": convert it to UTF-8")))

;; UTF-8 has neither of the bytes that a mark of UTF-16 starts with.
(define (refuse-utf-16 console)
  (let ((port (console-port console)))
    (when (and (not (console-terminal? console))
               (not (port-closed? port))
               (= 0 (port-line port) (port-column port))
               (memv (peek-u8 port) '(#xFE #xFF)))
      (refuse-encoding port "The input is UTF-16 or UTF-32"))))

(define (refuse-stray-byte port)
  (when (and (not (port-closed? port))
             (positive? (%buffered-input port))
             (not (false-if-exception (peek-char port))))
    (refuse-encoding port (simple-format #f "Line ~A of the input is not UTF-8"
                                         (+ (port-line port) 1)))))

(define (read-strictly console read)
  "Calls READ on the port of CONSOLE. Unless that is a terminal, a stray byte is an error."
  (let ((port (console-port console)))
    (if (or (console-terminal? console) (port-closed? port))
        (read port)
        (let ((strategy (port-conversion-strategy port)))
          (dynamic-wind
            (lambda () (set-port-conversion-strategy! port 'error))
            (lambda ()
              (with-throw-handler #t (lambda () (read port)) (lambda _ (refuse-stray-byte port))))
            (lambda ()
              (unless (port-closed? port) (set-port-conversion-strategy! port strategy))))))))

(define (await-entry console prompt comment complete)
  "Waits for a form or a command, and returns its first character or the end-of-file object. A
terminal shows PROMPT, and has COMPLETE complete words. COMMENT starts a line comment."
  (let ((port (console-port console)))
    (set-console-prompt! console prompt)
    (set-console-complete! console complete)
    (refuse-utf-16 console)
    (let ((first (if (port-closed? port) the-eof-object (skip-blanks port comment #f))))
      (set-console-prompt! console #f)
      (if (and (eof-object? first) (console-terminal? console)) (read-char port) first))))

(define (read-command-name port)
  "Reads a comma and the word after it, and returns the word as a symbol."
  (read-char port)
  (let next ((letters '()))
    (let ((letter (peek-char port)))
      (if (or (eof-object? letter) (char-whitespace? letter) (memv letter '(#\( #\")))
          (string->symbol (reverse-list->string letters))
          (next (cons (read-char port) letters))))))

(define (read-rest-of-line port comment read-form)
  "Returns the list of what READ-FORM gives for each form that starts on this line of PORT."
  (let next ((forms '()))
    (let* ((first (skip-blanks port comment #t))
           (form (if (or (eof-object? first) (eqv? first #\newline)) the-eof-object (read-form))))
      (if (eof-object? form) (reverse forms) (next (cons form forms))))))

(define (drop-typed-input console)
  "Forgets the rest of the entry that was typed at CONSOLE, if that is a terminal."
  (let ((port (console-port console)))
    (when (and (console-terminal? console) (positive? (%buffered-input port)))
      (read-bytevector (%buffered-input port) port))))

(define (drop-bad-input console exception interrupt?)
  "Gets CONSOLE past the input whose reading raised EXCEPTION, or closes it if it has failed."
  (let ((port (console-port console)))
    (cond ((port-closed? port))
          ((eq? (exception-kind exception) 'system-error) (%abandon-port! port))
          ((console-terminal? console) (drop-typed-input console))
          ((and (not interrupt?) (positive? (port-column port)))
           (unless (false-if-exception (read-line port)) (%abandon-port! port))))))

;;; Errors

(define (print-report console exception backtrace? output errors)
  "Describes EXCEPTION on the port ERRORS, or ends the program if nobody reads OUTPUT any more."
  (let* ((report (apply %make-report (%report-arguments exception)))
         (text (%report-text report backtrace?)))
    (unless text (%leave-program (lambda () (%fail report))))
    (false-if-exception
     (when (console-terminal? console)
       ;; The terminal has echoed ^C, which the port knows nothing of.
       (if (eq? (exception-kind exception) 'signal) (newline output) (start-line output))))
    (false-if-exception (display text errors))))
