;;; Reading and writing characters, with the port as the first argument.

(define-module (ice-9 textual-ports)
  #:use-module ((tercet private) #:select (%read-rest %read-until))
  #:export (get-char get-line get-string-all get-string-n get-string-n! lookahead-char put-char
            put-string unget-char unget-string))

(define get-char read-char)
(define lookahead-char peek-char)
(define get-string-all %read-rest)

(define (get-line port)
  "Reads a line and returns it without its newline, or returns the end-of-file object."
  (let ((found (%read-until "\n" port #t)))
    (if (and (eof-object? (cdr found)) (string-null? (car found))) (cdr found) (car found))))

(define (get-string-n port count)
  "Reads COUNT characters or as many as are left, or returns the end-of-file object."
  (read-string count port))

(define (get-string-n! port string start count)
  "Like get-string-n, but puts the characters in STRING from START on and gives their number."
  (unless (<= 0 start (+ start count) (string-length string))
    (scm-error 'out-of-range "get-string-n!" "Value out of range: ~S" (list count) (list count)))
  (let ((text (read-string count port)))
    (cond ((eof-object? text) text)
          (else (string-copy! string start text) (string-length text)))))

(define (unget-char port char)
  "Makes CHAR the next character that PORT yields."
  (unread-char char port)
  *unspecified*)

(define* (unget-string port string #:optional (start 0) (count (- (string-length string) start)))
  "Makes COUNT characters of STRING, from START on, the next that PORT yields."
  (unread-string (substring string start (+ start count)) port)
  *unspecified*)

(define (put-char port char)
  "Writes CHAR to PORT."
  (write-char char port))

;; Writes a string, or a part of it, on PORT.
(define put-string
  (case-lambda
    ((port string) (write-string string port))
    ((port string start) (write-string string port start))
    ((port string start count) (write-string string port start (+ start count)))))
