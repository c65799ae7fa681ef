;;; R6RS's simple input and output.

(define-module (rnrs io simple)
  #:version (6)
  #:use-module (rnrs files)
  #:use-module ((rnrs io ports)
                #:select (file-options get-char get-datum lookahead-char native-transcoder
                          open-file-input-port open-file-output-port put-char put-datum))
  #:replace (call-with-input-file call-with-output-file display newline open-input-file
             open-output-file peek-char read read-char with-input-from-file with-output-to-file
             write write-char)
  #:re-export (&i/o &i/o-file-already-exists &i/o-file-does-not-exist &i/o-file-is-read-only
               &i/o-file-protection &i/o-filename &i/o-invalid-position &i/o-port &i/o-read
               &i/o-write close-input-port close-output-port current-error-port current-input-port
               current-output-port eof-object eof-object? i/o-error-filename
               i/o-error-port i/o-error-position i/o-error? i/o-file-already-exists-error?
               i/o-file-does-not-exist-error? i/o-file-is-read-only-error?
               i/o-file-protection-error? i/o-filename-error? i/o-invalid-position-error?
               i/o-port-error? i/o-read-error? i/o-write-error? input-port? make-i/o-error
               make-i/o-file-already-exists-error make-i/o-file-does-not-exist-error
               make-i/o-file-is-read-only-error make-i/o-file-protection-error
               make-i/o-filename-error make-i/o-invalid-position-error make-i/o-port-error
               make-i/o-read-error make-i/o-write-error output-port?))

(define (open-input-file name)
  "Returns a port that reads the characters of the file NAME."
  (open-file-input-port name (file-options) 'block (native-transcoder)))

(define (open-output-file name)
  "Returns a port that writes characters to the file NAME, which must be new."
  (open-file-output-port name (file-options) 'block (native-transcoder)))

(define (call-with-input-file name procedure)
  "Calls PROCEDURE with a port that reads the file NAME."
  (call-with-port (open-input-file name) procedure))

(define (call-with-output-file name procedure)
  "Calls PROCEDURE with a port that writes the new file NAME."
  (call-with-port (open-output-file name) procedure))

(define (with-input-from-file name thunk)
  "Calls THUNK with the current input port reading the file NAME."
  (call-with-input-file name (lambda (port) (with-input-from-port port thunk))))

(define (with-output-to-file name thunk)
  "Calls THUNK with the current output port writing the new file NAME."
  (call-with-output-file name (lambda (port) (with-output-to-port port thunk))))

(define* (read-char #:optional (port (current-input-port)))
  "Returns the next character of PORT."
  (get-char port))

(define* (peek-char #:optional (port (current-input-port)))
  "Returns the next character of PORT, and leaves it there."
  (lookahead-char port))

(define* (read #:optional (port (current-input-port)))
  "Returns the next datum of PORT."
  (get-datum port))

(define* (write-char char #:optional (port (current-output-port)))
  "Writes CHAR to PORT."
  (put-char port char))

(define* (newline #:optional (port (current-output-port)))
  "Ends a line on PORT."
  (put-char port #\newline))

(define* (write object #:optional (port (current-output-port)))
  "Writes OBJECT to PORT, so that read could read it."
  (put-datum port object))

(define* (display object #:optional (port (current-output-port)))
  "Writes OBJECT to PORT for people to read."
  ((@@ (rnrs io ports) put-object) port object))
