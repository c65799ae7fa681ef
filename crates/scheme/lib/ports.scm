;;; The current ports, and the port procedures that take procedures.

(define (%port-parameter index who suitable? expected)
  (%fluid->parameter (%current-port-fluid index)
                     (lambda (port) (if (suitable? port) port (%wrong-type who expected port)))))

(define current-input-port (%port-parameter 0 "current-input-port" input-port? "input port"))

(define current-output-port (%port-parameter 1 "current-output-port" output-port? "output port"))

(define current-error-port (%port-parameter 2 "current-error-port" output-port? "output port"))

(define (call-with-port port procedure)
  "Calls PROCEDURE with PORT, and closes PORT if it returns."
  (call-with-values (lambda () (procedure port))
    (lambda results
      (close-port port)
      (apply values results))))

(define (call-with-input-file file procedure)
  "Calls PROCEDURE with a port that reads FILE."
  (call-with-port (open-input-file file) procedure))

(define (call-with-output-file file procedure)
  "Calls PROCEDURE with a port that writes FILE."
  (call-with-port (open-output-file file) procedure))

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

(define (with-input-from-file file thunk)
  "Calls THUNK with the current input port reading FILE."
  (call-with-input-file file (%redirecting current-input-port thunk)))

(define (with-output-to-file file thunk)
  "Calls THUNK with the current output port writing FILE."
  (call-with-output-file file (%redirecting current-output-port thunk)))

(define (with-input-from-string string thunk)
  "Calls THUNK with the current input port reading STRING."
  (call-with-input-string string (%redirecting current-input-port thunk)))

(define (with-output-to-string thunk)
  "Calls THUNK, and returns what it wrote to the current output port as a string."
  (call-with-output-string (%redirecting current-output-port thunk)))

(define format simple-format)

(define* (write-line object #:optional (port (current-output-port)))
  "Displays OBJECT on PORT, and ends the line."
  (display object port)
  (newline port))
