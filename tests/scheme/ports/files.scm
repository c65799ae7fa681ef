;;; Ports on files, clocks and the environment.

(use-modules (check))
(import (scheme base) (scheme time) (scheme process-context))

(define name
  (simple-format #f "~A/tercet-ports-~A" (or (getenv "TMPDIR") "/tmp") (current-second)))

(define (using port action)
  (let ((result (action port)))
    (close-port port)
    result))

(define (contents)
  (using (open-input-file name #:encoding "UTF-8") (lambda (in) (read-string 1000000 in))))

(define (replace-contents text)
  (using (open-output-file name #:encoding "UTF-8") (lambda (out) (write-string text out))))

(check (file-exists? name) #f)
(check-error system-error (open-input-file name))
(check-error system-error (delete-file name))
(check-error out-of-range (open-file name "q"))

(using (open-output-file name)
       (lambda (out)
         (write-string "one" out)
         (check (contents) (eof-object))
         (force-output out)
         (check (list (contents) (port-filename out)) (list "one" name))))

(using (open-file name "a0")
       (lambda (out)
         (write-string " two" out)
         (check (contents) "one two")))

(using (open-file name "r+")
       (lambda (port)
         (check (read-string 3 port) "one")
         (write-char #\- port)
         (check (read-char port) #\t)))
(check (contents) "one-two")

;; Characters, lines and data straddle the ends of the buffer.
(let* ((words (make-list 20000 '€λ))
       (text (simple-format #f "~S\n~S" words (make-string 30000 #\€))))
  (replace-contents text)
  (check (string=? (contents) text) #t)
  (using (open-input-file name #:encoding "UTF-8")
         (lambda (in)
           (check (equal? (read in) words) #t)
           (check (read-line in) "")
           (check (string-length (read-line in)) 30002)
           (check (list (port-line in) (port-column in)) '(1 30002)))))

(delete-file name)
(check (file-exists? name) #f)

(check (let* ((before (current-jiffy)) (after (current-jiffy))) (<= 0 before after)) #t)
(check (list (jiffies-per-second) (positive? (get-internal-run-time))) '(1000000000 #t))
(check (getenv "no such variable") #f)
(check (get-environment-variable "PATH") (assoc-ref (get-environment-variables) "PATH"))
