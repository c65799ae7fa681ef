;;; Ports that get their text from a procedure, a piece at a time.

(define-module (ice-9 buffered-input)
  #:use-module ((tercet private) #:select (%make-text-port))
  #:export (make-buffered-input-port make-line-buffered-input-port
            set-buffered-input-continuation?!))

(define (set-buffered-input-continuation?! port continuing?)
  "Sets what the reader of PORT is told, until PORT next gives something other than white space."
  (%set-port-property! port 'continuing? continuing?))

(define (make-buffered-input-port reader)
  "Returns a port that reads the strings that READER returns, until it returns the end of file.
READER is told whether an expression is being continued."
  (define text (open-input-string ""))
  (define (next)
    (let ((char (read-char text)))
      (if (char? char)
          (begin
            (unless (char-whitespace? char) (set-buffered-input-continuation?! port #t))
            (string char))
          (let ((more (reader (%port-property port 'continuing?))))
            (if (eof-object? more) "" (begin (set! text (open-input-string more)) (next)))))))
  (define port (%make-text-port "r0" next #f #f #f #f))
  port)

(define (make-line-buffered-input-port reader)
  "Like make-buffered-input-port, but adds a newline to each string."
  (make-buffered-input-port
   (lambda (continuing?)
     (let ((line (reader continuing?)))
       (if (eof-object? line) line (string-append line "\n"))))))
