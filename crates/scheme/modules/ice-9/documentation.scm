;;; Documentation strings, and the commentary of source files.

(define-module (ice-9 documentation)
  #:export (file-commentary object-documentation))

(define (object-documentation object)
  "Returns the documentation string of OBJECT, or #f."
  (or (object-property object 'documentation)
      (and (procedure? object) (procedure-documentation object))
      (and (macro? object) (and=> (macro-transformer object) procedure-documentation))))

(define* (file-commentary file #:optional (start "^;;; Commentary:") (end "^;;; Code:")
                          (scrub (lambda (line) (string-trim line #\;))))
  "Returns the lines of FILE between those that match START and END, each passed through SCRUB."
  (define (mismatch pattern)
    (let ((regexp (if (string? pattern) (make-regexp pattern) pattern)))
      (lambda (line) (not (regexp-exec regexp line)))))
  (let* ((lines (call-with-input-file file
                  (lambda (port)
                    (unfold eof-object? identity (lambda (_) (read-line port)) (read-line port)))))
         (rest (drop-while (mismatch start) lines)))
    (string-join (map scrub (take-while (mismatch end) (if (pair? rest) (cdr rest) '())))
                 "\n" 'suffix)))
