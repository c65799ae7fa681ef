;;; Reading and writing lines and delimited text.

(define-module (ice-9 rdelim)
  #:re-export (read-line write-line))
