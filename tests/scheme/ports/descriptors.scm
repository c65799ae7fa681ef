;; stress: 500
(use-modules (check) ((rnrs io ports) #:prefix r6:) ((rnrs files) #:select (i/o-write-error?)))

(define ends (pipe))
(define other (open-input-file "/dev/null"))
(define number (fileno other))
(check (fdes->ports number) (list other))

(move->fdes (cdr ends) number)
(check (fdes->ports number) (list (cdr ends)))
(check (eof-object? (read-char other)) #t)
(write 'moved (cdr ends))
(close-port (cdr ends))
(check (read (car ends)) 'moved)

(define (listed? port)
  (call/cc (lambda (return) (port-for-each (lambda (one) (when (eq? one port) (return #t)))) #f)))
(check (map listed? (list (car ends) (cdr ends) (current-output-port))) '(#t #f #t))

(let ((port (open-input-bytevector #vu8(255))))
  (set-port-encoding! port "UTF-8")
  (set-port-conversion-strategy! port 'error)
  (check (catch 'decoding-error (lambda () (read-char port)) (lambda all (cdddr all)))
         (list EILSEQ port)))

(let ((full (open-file "/dev/full" "w0")))
  (check (guard (error ((i/o-write-error? error) (r6:i/o-error-port error))) (r6:put-char full #\a))
         full))
