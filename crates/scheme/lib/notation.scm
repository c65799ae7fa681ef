;;; The options of the reader and the printer, and their calls of a program's procedures.

;;; Options

;; An option is (name description . choices). A choice is a value and the flag that it stands for,
;; and a switch has none, or else just the name of its flag. Other values are kept in the option.
(define %read-options
  '((r7rs-symbols "Read |...| as a symbol.")
    (curly-infix "Read SRFI 105's {...} as an infix expression.")
    (hungry-eol-escapes "In a string, drop the indentation after an escaped line ending.")
    (square-brackets "Read [ and ] as parentheses.")
    (r6rs-hex-escapes "End each hex escape with a semicolon, as R6RS does.")
    (keywords "Where a colon makes a keyword: #f, prefix or postfix."
              (prefix . prefix) (postfix . postfix))
    (case-insensitive "Fold the case of symbols.")
    (positions "Record source properties.")))

(define %print-options
  '((r7rs-symbols "Quote symbols as |...|." . write-r7rs-symbols)
    (escape-newlines "Write a newline in a string as \\n.")
    (quote-keywordish-symbols "When to quote a symbol with a colon at one end: #f, #t or reader."
                              (#t . quote-colons) (reader . quote-colons-for-reader))
    (highlight-suffix "What follows a highlighted value." . "}")
    (highlight-prefix "What precedes a highlighted value." . "{")))

;; The values that programs have given to options, where no flag shows them. The flag for positions
;; starts clear, so that only a program that sets its options pays for them.
(define %option-values (list (cons 'positions #t)))

(define (%option-switch? option)
  (or (null? (cddr option)) (symbol? (cddr option))))

(define (%option-flag option)
  (if (null? (cddr option)) (car option) (cddr option)))

(define (%option-value option)
  (let ((choices (cddr option)))
    (cond ((assq (car option) %option-values) => cdr)
          ((%option-switch? option) (%notation-flag (%option-flag option)))
          ((string? choices) choices)
          (else (and=> (find (lambda (choice) (%notation-flag (cdr choice))) choices) car)))))

(define (%set-option! option value)
  (let ((choices (cddr option)))
    (cond ((%option-switch? option)
           (set! %option-values (alist-delete (car option) %option-values))
           (%set-notation-flag! (%option-flag option) value))
          ((string? choices) (set! %option-values (assq-set! %option-values (car option) value)))
          (else
           (for-each (lambda (choice) (%set-notation-flag! (cdr choice) (eq? (car choice) value)))
                     choices)))))

;; The switches that are on, and the name and the value of each other option.
(define (%option-settings options)
  (append-map (lambda (option)
                (cond ((not (%option-switch? option)) (list (car option) (%option-value option)))
                      ((%option-value option) (list (car option)))
                      (else '())))
              options))

;; Turns on just the switches in SETTINGS, and returns the settings as they were.
(define (%change-options! who options settings)
  (let ((old (%option-settings options))
        (chosen (let parse ((settings settings))
                  (let ((option (and (pair? settings) (assq (car settings) options))))
                    (cond ((null? settings) '())
                          ((not option)
                           (scm-error 'misc-error who "Unknown option name: ~S"
                                      (list (car settings)) #f))
                          ((%option-switch? option) (acons option #t (parse (cdr settings))))
                          (else (acons option (cadr settings) (parse (cddr settings)))))))))
    (for-each (lambda (option)
                (let ((choice (assq option (reverse chosen))))
                  (when (or choice (%option-switch? option))
                    (%set-option! option (and=> choice cdr)))))
              options)
    old))

(define (%options-interface who options)
  (case-lambda
    "Returns the settings, replaces them with a list of new ones, or given a symbol describes them."
    (() (%option-settings options))
    ((settings)
     (if (list? settings)
         (%change-options! who options settings)
         (for-each (lambda (option)
                     (simple-format #t "~A\t~S\t~A~%"
                                    (car option) (%option-value option) (cadr option)))
                   (reverse options))))))

(define (%add-settings! interface settings)
  (interface (append (interface) settings))
  (interface))

(define (%remove-switches! interface names)
  (interface (lset-difference eq? (interface) names))
  (interface))

(define read-options (%options-interface "read-options" %read-options))

(define read-options-interface read-options)

(define (read-enable . names)
  "Turns on the named options of the reader, and returns its settings."
  (%add-settings! read-options names))

(define (read-disable . names)
  "Turns off the named options of the reader, and returns its settings."
  (%remove-switches! read-options names))

;; Sets one of the reader's options.
(define-syntax-rule (read-set! name value)
  (%add-settings! read-options (list 'name value)))

(define print-options (%options-interface "print-options" %print-options))

(define print-options-interface print-options)

(define (print-enable . names)
  "Turns on the named options of the printer, and returns its settings."
  (%add-settings! print-options names))

(define (print-disable . names)
  "Turns off the named options of the printer, and returns its settings."
  (%remove-switches! print-options names))

;; Sets one of the printer's options.
(define-syntax-rule (print-set! name value)
  (%add-settings! print-options (list 'name value)))

;;; Extending the reader

;; A fluid that holds the association list which read-hash-extend adds to.
(define %read-hash-procedures
  (%enable-read-extensions! (make-fluid (acons #\. %read-and-evaluate '()))))

;; A fluid that says whether the reader evaluates what follows #. in its input.
;;
;; The reader looks for no extension until their fluid has been made.
(define read-eval? (and (fluid? %read-hash-procedures) (make-fluid #f)))

(define (%read-and-evaluate character port)
  (if (fluid-ref read-eval?)
      (eval (read port) (interaction-environment))
      (error "#. read expansion found and read-eval? is #f.")))

(define (read-hash-procedures)
  "Returns an association list of the characters that extend #, and their procedures."
  (fluid-ref %read-hash-procedures))

(define (read-hash-procedure character)
  "Returns the procedure that reads what follows # and CHARACTER, or #f."
  (assv-ref (read-hash-procedures) character))

(define (read-hash-extend character procedure)
  "Has the reader call (PROCEDURE CHARACTER port) after # and CHARACTER, or with #f no longer."
  (unless (char? character) (%wrong-type "read-hash-extend" "character" character))
  (unless (or (not procedure) (procedure? procedure))
    (%wrong-type "read-hash-extend" "procedure" procedure))
  (let ((others (alist-delete character (read-hash-procedures))))
    (fluid-set! %read-hash-procedures (if procedure (acons character procedure others) others))))

(define (%read-extension procedure character port progress)
  (%resume-read port progress (procedure character port)))

;; Each of ENTRIES is a part of DATUM, its line and its column.
(define (%record-positions datum port entries)
  (for-each (lambda (entry)
              (set-source-properties! (car entry) `((filename . ,(port-filename port))
                                                    (line . ,(cadr entry))
                                                    (column . ,(caddr entry)))))
            entries)
  datum)

;;; Objects with their own printers

;; The objects whose printers are running, innermost first.
(define %objects-being-printed (make-fluid '()))

;; Each piece is a string, or a printer and its object. With no PORT, the result is a string.
(define (%print-pieces pieces port)
  (define (print-object printer object)
    (let* ((outer (fluid-ref %objects-being-printed))
           (repeat (memq object outer)))
      (if repeat
          (simple-format port "#~A#" (- (length repeat) (length outer)))
          (with-fluids ((%objects-being-printed (cons object outer)))
            (printer object port)))))
  (if port
      (for-each (lambda (piece)
                  (if (string? piece) (display piece port) (print-object (car piece) (cdr piece))))
                pieces)
      (call-with-output-string (lambda (port) (%print-pieces pieces port)))))
