;;; Reading and writing bytes, and ports on bytevectors and on procedures.

(define-module (ice-9 binary-ports)
  #:use-module ((tercet private)
                #:select (%await-bytes %make-custom-port %take-gathered! %unread-bytes %wrong-type))
  #:use-module ((ice-9 textual-ports) #:select (get-string-n!))
  #:export (call-with-input-bytevector call-with-output-bytevector get-bytevector-all
            get-bytevector-n get-bytevector-n! get-bytevector-some get-bytevector-some! get-u8
            lookahead-u8 make-custom-binary-input-port make-custom-binary-input/output-port
            make-custom-binary-output-port open-bytevector-input-port open-bytevector-output-port
            put-bytevector put-u8 unget-bytevector)
  #:re-export (eof-object get-string-n!))

(define get-u8 read-u8)
(define lookahead-u8 peek-u8)

(define (get-bytevector-n port count)
  "Reads COUNT bytes or as many as are left, or returns the end-of-file object."
  (read-bytevector count port))

(define (get-bytevector-n! port bytes start count)
  "Like get-bytevector-n, but puts the bytes in BYTES from START on and gives their number."
  (read-bytevector! bytes port start (+ start count)))

(define (get-bytevector-some port)
  "Reads the bytes that are ready, after a wait for at least one."
  (read-bytevector (max (%await-bytes port) 1) port))

(define (get-bytevector-some! port bytes start count)
  "Like get-bytevector-some, but puts up to COUNT bytes in BYTES and gives their number."
  (get-bytevector-n! port bytes start (if (zero? count) 0 (min count (max (%await-bytes port) 1)))))

(define (get-bytevector-all port)
  "Reads all the bytes that are left, or returns the end-of-file object."
  (read-bytevector most-positive-fixnum port))

(define* (unget-bytevector port bytes
                           #:optional (start 0) (count (- (bytevector-length bytes) start)))
  "Makes COUNT of BYTES, from START on, the next that PORT yields."
  (%unread-bytes port bytes start (+ start count)))

(define (put-u8 port byte)
  "Writes BYTE to PORT."
  (write-u8 byte port))

(define* (put-bytevector port bytes
                         #:optional (start 0) (count (- (bytevector-length bytes) start)))
  "Writes COUNT of BYTES, from START on, to PORT."
  (write-bytevector bytes port start (+ start count)))

(define* (open-bytevector-input-port bytes #:optional transcoder)
  "Returns a port that reads BYTES. As in Guile, TRANSCODER has no effect."
  (open-input-bytevector bytes))

(define* (open-bytevector-output-port #:optional transcoder)
  "Returns a port, and a thunk that takes out what was written to it as a bytevector."
  (let ((port (open-output-bytevector)))
    (values port (lambda () (%take-gathered! port)))))

(define (call-with-input-bytevector bytes procedure)
  "Calls PROCEDURE with a port that reads BYTES."
  (procedure (open-input-bytevector bytes)))

(define (call-with-output-bytevector procedure)
  "Calls PROCEDURE with a port, and returns what it wrote as a bytevector."
  (let ((port (open-output-bytevector)))
    (procedure port)
    (get-output-bytevector port)))

(define (custom-port mode name required . procedures)
  (unless (string? name) (%wrong-type "make-custom-binary-port" "string" name))
  (for-each (lambda (procedure)
              (unless (procedure? procedure)
                (%wrong-type "make-custom-binary-port" "procedure" procedure)))
            (append required (delq #f procedures)))
  (apply %make-custom-port mode procedures))

(define (make-custom-binary-input-port name read! get-position set-position! close)
  "Returns a port that calls (READ! bytevector start count) for bytes. The others may be #f."
  (custom-port "rb" name (list read!) read! #f get-position set-position! close))

(define (make-custom-binary-output-port name write! get-position set-position! close)
  "Returns a port that calls (WRITE! bytevector start count) with bytes. The others may be #f."
  (custom-port "wb" name (list write!) #f write! get-position set-position! close))

(define (make-custom-binary-input/output-port name read! write! get-position set-position! close)
  "Returns a custom binary port that both reads and writes."
  (custom-port "r+b" name (list read! write!) read! write! get-position set-position! close))
