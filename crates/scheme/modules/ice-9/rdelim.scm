;;; Reading and writing lines and delimited text.

(define-module (ice-9 rdelim)
  #:use-module ((tercet private) #:select (%read-rest %read-until))
  #:export (%read-delimited! %read-line read-delimited read-delimited! read-line! read-string!)
  #:replace (read-line read-string)
  #:re-export (write-line))

(define (unknown-handling handling)
  (error "unexpected handle-delim value:" handling))

(define* (read-delimited delimiters #:optional (port (current-input-port)) (handling 'trim))
  "Reads up to one of DELIMITERS, which HANDLING says to trim, concat, peek at or split off."
  (let* ((found (%read-until delimiters port (not (eq? handling 'peek))))
         (stop (cdr found))
         (text (if (and (eof-object? stop) (string-null? (car found))) stop (car found))))
    (case handling
      ((trim peek) text)
      ((concat) (if (char? stop) (string-append text (string stop)) text))
      ((split) (cons text stop))
      (else (unknown-handling handling)))))

(define* (read-line #:optional (port (current-input-port)) (handling 'trim))
  "Reads up to a newline, which HANDLING says to trim, concat, peek at or split off."
  (read-delimited "\n" port handling))

(define* (%read-line #:optional (port (current-input-port)))
  "Returns a pair of a line and what ended it."
  (read-line port 'split))

(define* (%read-delimited! delimiters buffer gobble? #:optional (port (current-input-port))
                           (start 0) (end (string-length buffer)))
  "Reads into BUFFER up to one of DELIMITERS. Pairs what stopped it, or #f, with a count."
  (unless (<= 0 start end (string-length buffer))
    (scm-error 'out-of-range "%read-delimited!" "Value out of range: ~S to ~S" (list start end) #f))
  (let ((found (%read-until delimiters port gobble? (- end start))))
    (string-copy! buffer start (car found))
    (cons (cdr found) (string-length (car found)))))

(define* (read-delimited! delimiters buffer #:optional (port (current-input-port)) (handling 'trim)
                          (start 0) (end (string-length buffer)))
  "Like read-delimited, but puts the text in BUFFER and gives its length."
  (let* ((found (%read-delimited! delimiters buffer (not (eq? handling 'peek)) port start end))
         (stop (car found))
         (count (if (and (eof-object? stop) (zero? (cdr found))) stop (cdr found))))
    (case handling
      ((trim peek) count)
      ((concat) (cond ((char? stop) (string-set! buffer (+ start count) stop) (+ count 1))
                      (else count)))
      ((split) (cons count stop))
      (else (unknown-handling handling)))))

(define* (read-line! buffer #:optional (port (current-input-port)))
  "Reads a line with its newline into BUFFER, and returns its length, or #f if it does not fit."
  (let ((found (%read-delimited! "\n" buffer #t port)))
    (cond ((not (car found)) #f)
          ((char? (car found)) (string-set! buffer (cdr found) (car found)) (+ (cdr found) 1))
          ((zero? (cdr found)) (car found))
          (else (cdr found)))))

(define* (read-string #:optional (port (current-input-port)) count)
  "Reads COUNT characters, or all that are left. At the end, the string is empty."
  (if count (car (%read-until "" port #f count)) (%read-rest port)))

(define* (read-string! buffer #:optional (port (current-input-port))
                       (start 0) (end (string-length buffer)))
  "Fills BUFFER from START to END, and returns how many characters there were."
  (cdr (%read-delimited! "" buffer #f port start end)))
