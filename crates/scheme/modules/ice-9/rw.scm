;;; Reading and writing as much as can be done at once, with a character for each byte.

(define-module (ice-9 rw)
  #:use-module (ice-9 binary-ports)
  #:use-module (ice-9 iconv)
  #:export (read-string!/partial write-string/partial))

(define (as-port target mode)
  (if (port? target) target (fdopen target mode)))

(define* (read-string!/partial buffer #:optional (source (current-input-port))
                               (start 0) (end (string-length buffer)))
  "Reads what a port or descriptor has ready into BUFFER. Returns a count, or #f at the end."
  (let* ((bytes (make-bytevector (- end start)))
         (port (as-port source "r"))
         (count (begin
                  (unless (port? source) (setvbuf port 'block (- end start)))
                  (get-bytevector-some! port bytes 0 (- end start)))))
    (and (not (eof-object? count))
         (begin
           (string-copy! buffer start (bytevector->string bytes "ISO-8859-1") 0 count)
           count))))

(define* (write-string/partial string #:optional (sink (current-output-port))
                               (start 0) (end (string-length string)))
  "Writes STRING from START to END to a port or descriptor, and returns a count."
  (let ((port (as-port sink "w")))
    (put-bytevector port (string->bytevector (substring string start end) "ISO-8859-1"))
    (force-output port)
    (- end start)))
