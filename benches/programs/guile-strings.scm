;;; Builds and takes apart strings in the usual ways.
;; not for: chez

(define (row n)
  (string-join (list (number->string n)
                     (string-pad (number->string (* n n) 16) 12 #\0)
                     (string-append "item-" (symbol->string (if (even? n) 'left 'right)))
                     (format #f "~a/~s" n "text"))
               ","))

(define (table rows)
  (call-with-output-string
   (lambda (port)
     (do ((n 0 (+ n 1))) ((= n rows))
       (display (row n) port)
       (newline port)))))

(define (field-lengths line)
  (apply + (map (lambda (field) (string-length (string-trim-both field)))
                (string-split line #\,))))

(write (apply + (map (lambda (_)
                       (apply + (map field-lengths (string-split (table 20000) #\newline))))
                     (iota 10))))
(newline)
