;; stress: 2000
(use-modules (check) (ice-9 getopt-long) (srfi srfi-37))

(define (parse . words)
  (getopt-long (cons "program" words)
               `((all (single-char #\a))
                 (size (single-char #\s) (value #t) (predicate ,string->number))
                 (colour (value optional)))))

(check (parse "x" "-as5" "--colour" "--" "-a")
       '((() "x" "-a") (colour . #t) (size . "5") (all . #t)))
(check (option-ref (parse "--size" "-1") 'size #f) "-1")
(check (with-error-to-string (lambda () (check-error quit (parse "--size=big"))))
       "program: option predicate failed: --size\n")

(define (note option name argument seen) (cons (list name argument) seen))

(check (args-fold '("-vofile" "--out=x" "-q" "a" "--" "-v")
                  (list (option '(#\v) #f #f note) (option '(#\o "out") #t #f note))
                  note cons '())
       '("-v" "a" (#\q #f) ("out" "x") (#\o "file") (#\v #f)))
