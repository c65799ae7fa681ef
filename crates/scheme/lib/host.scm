;;; What the embedding API calls.

(define (%run-in-module forms module)
  (%with-module module (lambda () (%run-forms forms))))

;; A call from a host's function, to which errors return whatever handlers are outside.
(define (%call-for-host procedure . arguments)
  (%as-program (lambda () (%with-handler %uncaught (lambda () (apply procedure arguments))))))

(define (%port-for-host write-bytes)
  (define (write! bytes start count)
    (write-bytes (bytevector-copy bytes start (+ start count)))
    count)
  (let ((port ((@ (ice-9 binary-ports) make-custom-binary-output-port) "host" write! #f #f #f)))
    (set-port-encoding! port "UTF-8")
    (setvbuf port 'none)
    port))
