;;; Pipes to and from other programs.

(define-module (ice-9 popen)
  #:use-module ((tercet private) #:select (%require %descriptor->port %pipe %start-process))
  #:export (close-pipe open-input-output-pipe open-input-pipe open-output-pipe open-pipe open-pipe*
            pipeline port/pid-table))

;; A table from the ports of open pipes to their processes.
(define port/pid-table (make-weak-key-hash-table))

(define (pipe-if wanted?)
  (if wanted? (%pipe) (values #f #f)))

(define (open-pipe* mode program . arguments)
  "Starts PROGRAM with ARGUMENTS, and returns a port on its output, input or both, by MODE."
  (%require 'processes "open-pipe*")
  (let ((both? (string-index mode #\+)))
    (receive (from output) (pipe-if (or both? (string-index mode #\r)))
      (receive (input to) (pipe-if (or both? (string-index mode #\w)))
        (let* ((port (%descriptor->port (or from to) mode #f (or to from)))
               (process (dynamic-wind
                          (const #f)
                          (lambda () (%start-process (cons program arguments) input output))
                          (lambda () (for-each close-fdes (delq #f (list input output)))))))
          ;; A program that answers must get the question without waiting for a flush.
          (when both? (setvbuf port 'none))
          (hashq-set! port/pid-table port process)
          port)))))

(define (open-pipe command mode)
  "Like open-pipe*, for a COMMAND that the shell runs."
  (open-pipe* mode "/bin/sh" "-c" command))

(define (open-input-pipe command)
  "Returns a port that reads the output of the shell's COMMAND."
  (open-pipe command OPEN_READ))

(define (open-output-pipe command)
  "Returns a port that writes the input of the shell's COMMAND."
  (open-pipe command OPEN_WRITE))

(define (open-input-output-pipe command)
  "Returns a port that writes the input of the shell's COMMAND, and reads its output."
  (open-pipe command OPEN_BOTH))

(define (close-pipe port)
  "Closes PORT, waits for its program to end, and returns the status."
  (let ((process (or (hashq-ref port/pid-table port)
                     (error "close-pipe: pipe not created by (ice-9 popen)"))))
    (hashq-remove! port/pid-table port)
    (close-port port)
    (cdr (waitpid process))))

(define (pipeline commands)
  "Starts COMMANDS, each a list of a program and its arguments, with pipes between them. Returns a
port that reads from the last, one that writes to the first, and their process numbers, last first."
  (let ((first (pipe)))
    (let start ((commands commands) (input (car first)) (processes '()))
      (if (null? commands)
          (values input (cdr first) processes)
          (let* ((next (pipe))
                 (process (%start-process (car commands) input (cdr next))))
            (close-port input)
            (close-port (cdr next))
            (start (cdr commands) (car next) (cons process processes)))))))
