;;; SRFI 37: folding over a command line.

(define-module (srfi srfi-37)
  #:export (args-fold option option-names option-optional-arg? option-processor
            option-required-arg? option?))

;; An option has names, may need or allow an argument, and has a procedure that args-fold calls.
(define-record-type <option>
  (option names required-arg? optional-arg? processor)
  option?
  (names option-names)
  (required-arg? option-required-arg?)
  (optional-arg? option-optional-arg?)
  (processor option-processor))

(define (takes-argument? option)
  (or (option-required-arg? option) (option-optional-arg? option)))

(define (args-fold words options unrecognized operand . seeds)
  "Passes SEEDS through the processor of each option in WORDS, and through OPERAND for other words."
  (define (known name)
    (find (lambda (option) (member name (option-names option))) options))

  (define (named name)
    (or (known name) (option (list name) #f #f unrecognized)))

  (define (call! procedure . arguments)
    (set! seeds (call-with-values (lambda () (apply procedure (append arguments seeds))) list)))

  (define (process! name argument)
    (let ((option (named name)))
      (define (fail cause)
        (scm-error 'misc-error "args-fold"
                   (string-append cause " argument after `" (if (char? name) "-" "--") "~A'")
                   (list name) #f))
      (cond ((and argument (not (takes-argument? option))) (fail "Extraneous"))
            ((and (not argument) (option-required-arg? option)) (fail "Missing required"))
            (else (call! (option-processor option) option name argument)))))

  (define (long! text)
    (let ((equals (string-index text #\=)))
      (if (and equals (known (substring text 0 equals)))
          (process! (substring text 0 equals) (substring text (+ equals 1)))
          (process! text #f))))

  ;; Returns the words that are left.
  (define (short! letters words)
    (cond ((null? letters) words)
          ((or (not (takes-argument? (named (car letters))))
               (and (null? (cdr letters)) (null? words)))
           (process! (car letters) #f)
           (short! (cdr letters) words))
          ((pair? (cdr letters)) (process! (car letters) (list->string (cdr letters))) words)
          (else (process! (car letters) (car words)) (cdr words))))

  (let next ((words words))
    (unless (null? words)
      (let ((word (car words)))
        (cond ((string=? word "--") (for-each (lambda (word) (call! operand word)) (cdr words)))
              ((string-prefix? "--" word) (long! (substring word 2)) (next (cdr words)))
              ((and (string-prefix? "-" word) (not (string=? word "-")))
               (next (short! (string->list word 1) (cdr words))))
              (else (call! operand word) (next (cdr words)))))))
  (apply values seeds))
