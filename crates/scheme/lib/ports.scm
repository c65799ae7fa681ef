;;; The current ports, and the port procedures that take procedures.

(define (%port-parameter index who suitable? expected)
  (%fluid->parameter (%port-fluid index)
                     (lambda (port) (if (suitable? port) port (%wrong-type who expected port)))))

;; The port that is read when no other is named.
(define current-input-port (%port-parameter 0 "current-input-port" input-port? "input port"))

;; The port that is written when no other is named.
(define current-output-port (%port-parameter 1 "current-output-port" output-port? "output port"))

;; The port for messages about errors.
(define current-error-port (%port-parameter 2 "current-error-port" output-port? "output port"))

;; The port for warnings.
(define current-warning-port (%port-parameter 3 "current-warning-port" output-port? "output port"))

;; A fluid that holds the encoding of new ports.
(define %default-port-encoding (%port-fluid 4))

;; A fluid that says what new ports do with a character that their encoding lacks.
(define %default-port-conversion-strategy (%port-fluid 5))

(define (set-current-input-port port)
  "Makes PORT the current input port, and returns the one before."
  (current-input-port port))

(define (set-current-output-port port)
  "Makes PORT the current output port, and returns the one before."
  (current-output-port port))

(define (set-current-error-port port)
  "Makes PORT the current error port, and returns the one before."
  (current-error-port port))

;; What reading gives at the end of the input.
(define the-eof-object (eof-object))

;; The name of the file that is always empty.
(define *null-device* "/dev/null")

;; A mode for open-pipe and open-file.
(define OPEN_READ "r")
(define OPEN_WRITE "w")
(define OPEN_BOTH "r+")

(define (%port-property port key)
  "Returns what %set-port-property! stored under KEY in PORT, or #f."
  (assq-ref (%port-properties port) key))

(define (%set-port-property! port key value)
  "Stores VALUE under KEY in PORT."
  (%set-port-properties! port (assq-set! (%port-properties port) key value)))

(define file-position ftell)

(define* (file-set-position port offset #:optional (whence SEEK_SET))
  "Moves PORT to OFFSET, as seek does."
  (seek port offset whence))

(define (open-io-file file . options)
  "Returns a port that both reads and writes FILE, which must exist."
  (apply open-file file OPEN_BOTH options))

(define (call-with-port port procedure)
  "Calls PROCEDURE with PORT, and closes PORT if it returns."
  (call-with-values (lambda () (procedure port))
    (lambda results
      (close-port port)
      (apply values results))))

(define (call-with-input-file file procedure . options)
  "Calls PROCEDURE with a port that reads FILE. OPTIONS are those of open-input-file."
  (call-with-port (apply open-input-file file options) procedure))

(define (call-with-output-file file procedure . options)
  "Calls PROCEDURE with a port that writes FILE. OPTIONS are those of open-output-file."
  (call-with-port (apply open-output-file file options) procedure))

(define (call-with-input-string string procedure)
  "Calls PROCEDURE with a port that reads STRING."
  (procedure (open-input-string string)))

(define (call-with-output-string procedure)
  "Calls PROCEDURE with a port, and returns what it wrote as a string."
  (let ((port (open-output-string)))
    (procedure port)
    (get-output-string port)))

(define (%redirecting parameter thunk)
  (lambda (port) (parameterize ((parameter port)) (thunk))))

(define (with-input-from-port port thunk)
  "Calls THUNK with PORT as the current input port."
  ((%redirecting current-input-port thunk) port))

(define (with-output-to-port port thunk)
  "Calls THUNK with PORT as the current output port."
  ((%redirecting current-output-port thunk) port))

(define (with-error-to-port port thunk)
  "Calls THUNK with PORT as the current error port."
  ((%redirecting current-error-port thunk) port))

(define (with-input-from-file file thunk . options)
  "Calls THUNK with the current input port reading FILE."
  (apply call-with-input-file file (%redirecting current-input-port thunk) options))

(define (with-output-to-file file thunk . options)
  "Calls THUNK with the current output port writing FILE."
  (apply call-with-output-file file (%redirecting current-output-port thunk) options))

(define (with-error-to-file file thunk . options)
  "Calls THUNK with the current error port writing FILE."
  (apply call-with-output-file file (%redirecting current-error-port thunk) options))

(define (with-input-from-string string thunk)
  "Calls THUNK with the current input port reading STRING."
  (call-with-input-string string (%redirecting current-input-port thunk)))

(define (with-output-to-string thunk)
  "Calls THUNK, and returns what it wrote to the current output port as a string."
  (call-with-output-string (%redirecting current-output-port thunk)))

(define (with-error-to-string thunk)
  "Calls THUNK, and returns what it wrote to the current error port as a string."
  (call-with-output-string (%redirecting current-error-port thunk)))

(define* (write-line object #:optional (port (current-output-port)))
  "Displays OBJECT on PORT, and ends the line."
  (display object port)
  (newline port))
