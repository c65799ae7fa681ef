;;; Parsing a command line by a grammar of long options and their one-letter forms.

(define-module (ice-9 getopt-long)
  #:export (getopt-long option-ref))

(define (property option name)
  (and=> (assq-ref (cdr option) name) car))

(define (check-option option)
  (for-each (lambda (entry)
              (unless (memq (car entry) '(single-char value required? predicate))
                (error "invalid getopt-long option property:" (car entry))))
            (cdr option))
  (unless (char? (or (property option 'single-char) #\a))
    (error "`single-char' value must be a char!")))

(define (letter? char)
  (or (char<=? #\a char #\z) (char<=? #\A char #\Z)))

(define (short? word)
  (and (> (string-length word) 1) (string-prefix? "-" word) (letter? (string-ref word 1))))

(define (long? word)
  (and (> (string-length word) 2) (string-prefix? "--" word) (not (string-prefix? "--=" word))))

;; What follows the first letter of a cluster: more options if it starts with a letter, or a value.
(define (rest-of-cluster word)
  (let ((rest (substring word 2)))
    (cond ((string-null? rest) '())
          ((letter? (string-ref rest 0)) (list (string-append "-" rest)))
          (else (list rest)))))

(define* (getopt-long command-line grammar #:key stop-at-first-non-option)
  "Returns an association list of the options in COMMAND-LINE, with the other words under ()."
  (define (fail cause dashes name)
    (simple-format (current-error-port) "~A: ~A: ~A~A~%" (car command-line) cause dashes name)
    (exit 1))

  (define (finish others found)
    (for-each (lambda (option)
                (when (and (property option 'required?) (not (assq (car option) found)))
                  (fail "option must be specified" "--" (car option))))
              grammar)
    (acons '() others found))

  (define (accept option value words others found)
    (when (and (string? value) (not ((or (property option 'predicate) identity) value)))
      (fail "option predicate failed" "--" (car option)))
    (parse words others (acons (car option) value found)))

  (define (take-value option words others found)
    (let ((wanted (property option 'value))
          (next (and (pair? words) (car words))))
      (cond ((and wanted next (not (or (short? next) (long? next) (string=? next "--"))))
             (accept option next (cdr words) others found))
            ((eq? wanted #t) (fail "option must be specified with argument" "--" (car option)))
            (else (accept option #t words others found)))))

  (define (parse-long word words others found)
    (let* ((equals (string-index word #\=))
           (name (substring word 2 (or equals (string-length word))))
           (option (or (assq (string->symbol name) grammar) (fail "no such option" "--" name))))
      (cond ((not equals) (take-value option words others found))
            ((property option 'value)
             (accept option (substring word (+ equals 1)) words others found))
            (else (fail "option does not support argument" "--" name)))))

  (define (parse-short word words others found)
    (let ((letter (string-ref word 1)))
      (take-value (or (find (lambda (option) (eqv? (property option 'single-char) letter)) grammar)
                      (fail "no such option" "-" letter))
                  (append (rest-of-cluster word) words) others found)))

  (define (parse words others found)
    (cond ((null? words) (finish (reverse others) found))
          ((string=? (car words) "--") (finish (append (reverse others) (cdr words)) found))
          ((long? (car words)) (parse-long (car words) (cdr words) others found))
          ((short? (car words)) (parse-short (car words) (cdr words) others found))
          (stop-at-first-non-option (finish words found))
          (else (parse (cdr words) (cons (car words) others) found))))

  (for-each check-option grammar)
  (parse (cdr command-line) '() '()))

(define (option-ref options key default)
  "Returns the value of the option KEY in what getopt-long returned, or DEFAULT."
  (or (assq-ref options key) default))
