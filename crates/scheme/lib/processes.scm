;;; Environment variables, other processes, and the machine.

(define (setenv name value)
  "Sets the environment variable NAME to VALUE, or for #f removes it."
  (%require 'environment "setenv")
  (if value (%set-environment-variable! name value) (unsetenv name)))

(define (unsetenv name)
  "Removes the environment variable NAME."
  (%require 'environment "unsetenv")
  (%set-environment-variable! name))

(define (putenv setting)
  "Sets an environment variable given NAME=VALUE, or removes one given NAME."
  (let ((at (string-index setting #\=)))
    (if at (setenv (substring setting 0 at) (substring setting (+ at 1))) (unsetenv setting))))

(define* (environ #:optional settings)
  "Returns the environment as a list of strings NAME=VALUE, or replaces it with SETTINGS."
  (let ((variables (get-environment-variables)))
    (cond (settings
           (for-each unsetenv (map car variables))
           (for-each putenv settings))
          (else (map (lambda (entry) (string-append (car entry) "=" (cdr entry))) variables)))))

;; Starts COMMAND, a program and its arguments, and returns its process number. A stream that is #f
;; is the current port's. If the program cannot start, a shell says so in its place, so that there
;; is a process to wait for and its status is 127.
(define (%start-process command input output)
  (let ((streams (map (lambda (stream port) (or stream (and (file-port? port) port)))
                      (list input output #f)
                      (list (current-input-port) (current-output-port) (current-error-port)))))
    (%catch-errno
     (lambda () (apply %spawn-process (car command) (cdr command) streams))
     (lambda (number)
       (apply %spawn-process "/bin/sh"
              (list "-c" "printf 'In execvp of %s: %s\\n' \"$1\" \"$2\" >&2; exit 127"
                    "sh" (car command) (strerror number))
              streams)))))

(define (system* program . arguments)
  "Runs PROGRAM with ARGUMENTS, without a shell, and returns its status."
  (%require 'processes "system*")
  (cdr (waitpid (%start-process (cons program arguments) #f #f))))

(define* (system #:optional command)
  "Has the shell run COMMAND, and returns its status. With none, returns whether there is a shell."
  (%require 'processes "system")
  (if command
      (cdr (waitpid (%spawn-process "/bin/sh" (list "-c" command))))
      (access? "/bin/sh" X_OK)))

(define (status:exit-val status)
  "Returns what a process gave to exit, or #f if it did not end that way."
  (and (zero? (logand status #x7f)) (logand (ash status -8) #xff)))

(define (status:term-sig status)
  "Returns the signal that ended a process, or #f."
  (let ((signal (logand status #x7f)))
    (and (< 0 signal #x7f) signal)))

(define (status:stop-sig status)
  "Returns the signal that stopped a process, or #f."
  (and (= (logand status #xff) #x7f) (logand (ash status -8) #xff)))

(define (execlp program . arguments)
  "Replaces this process with PROGRAM from the PATH. ARGUMENTS start with its name."
  (%require 'processes "execlp")
  (%execute program arguments))

(define (execl file . arguments)
  "Replaces this process with the program in FILE. ARGUMENTS start with its name."
  (%require 'processes "execl")
  (%execute (if (string-index file #\/) file (in-vicinity "." file)) arguments))

(define (execle file settings . arguments)
  "Like execl, with SETTINGS as the environment."
  (let ((before (environ)))
    (dynamic-wind (lambda () (environ settings))
                  (lambda () (apply execl file arguments))
                  (lambda () (environ before)))))

;; The parts of what uname returns.
(define (utsname:sysname names) (vector-ref names 0))
(define (utsname:nodename names) (vector-ref names 1))
(define (utsname:release names) (vector-ref names 2))
(define (utsname:version names) (vector-ref names 3))
(define (utsname:machine names) (vector-ref names 4))

(define (gethostname)
  "Returns the name of this machine."
  (utsname:nodename (uname)))

;; The processor and the system that Tercet was built for.
(define %host-type
  (receive (machine system) (%platform)
    (string-append machine (if (string=? machine "x86_64") "-pc-" "-unknown-") system "-gnu")))

(define (ctermid)
  "Returns the name of the file that stands for this process's terminal."
  "/dev/tty")
