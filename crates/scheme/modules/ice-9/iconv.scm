;;; Converting between strings and bytes in any encoding that ports have.

(define-module (ice-9 iconv)
  #:use-module ((tercet private) #:select (%read-rest))
  #:export (bytevector->string call-with-encoded-output-string string->bytevector))

(define (converting port encoding strategy)
  (set-port-encoding! port encoding)
  (set-port-conversion-strategy! port strategy)
  port)

(define* (call-with-encoded-output-string encoding procedure #:optional (strategy 'error))
  "Calls PROCEDURE with a port, and returns the bytes in ENCODING of what it wrote."
  (let ((port (converting (open-output-bytevector) encoding strategy)))
    (procedure port)
    (get-output-bytevector port)))

(define* (string->bytevector string encoding #:optional (strategy 'error))
  "Returns the bytes of STRING in ENCODING. STRATEGY is error, substitute or escape."
  (call-with-encoded-output-string encoding (lambda (port) (write-string string port)) strategy))

(define* (bytevector->string bytes encoding #:optional (strategy 'error))
  "Returns the string that BYTES are in ENCODING. STRATEGY is error or substitute."
  (%read-rest (converting (open-input-bytevector bytes) encoding strategy)))
