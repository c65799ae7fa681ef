;;; The REPL's general commands.

(define-module (tercet repl commands)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:use-module ((tercet repl console) #:select (start-line))
  #:autoload (tercet repl names) (documentation signatures)
  #:autoload (ice-9 pretty-print) (pretty-print truncated-print))

(define (say-wrapped text)
  (define (say-line line)
    (let ((space (and (> (string-length line) 100) (string-rindex line #\space 0 100))))
      (say "~A" (if space (substring line 0 space) line))
      (when space (say-line (substring line (+ space 1))))))
  (for-each say-line (string-split text #\newline)))

(define (padded text width)
  (string-pad-right text (max width (+ (string-length text) 2))))

;;; Help

(define groups '(help module compile profile debug inspect system))

(define (abbreviations command)
  (string-join (map (lambda (name) (simple-format #f ",~A" name)) (cdr (command-names command)))))

(define (list-group group)
  (let ((members (filter (lambda (command) (eq? (command-group command) group)) (commands))))
    (when (pair? members)
      (say "~A commands:" (string-titlecase (symbol->string group)))
      (for-each (lambda (command)
                  (say "  ~A~A~A" (padded (command-usage command) 32)
                       (padded (abbreviations command) 12)
                       (car (string-split (or (command-documentation command) "") #\newline))))
                members))))

(define-command (help h ?) help (#:optional topic)
  "Lists the commands, or explains one.
TOPIC is a command, a group of commands such as debug, or a name to describe."
  (let* ((topic (if (and (pair? topic) (eq? (car topic) 'unquote)) (cadr topic) topic))
         (command (find-command topic))
         (all-groups (delete-duplicates (append groups (map command-group (commands))))))
    (cond ((memq topic '(#f all a)) (for-each list-group all-groups))
          (command
           (say "~A" (string-trim-right (string-append (padded (command-usage command) 0)
                                                       (abbreviations command))))
           (say "~A" (command-documentation command))
           (when (memq topic all-groups) (list-group topic)))
          ((memq topic all-groups) (list-group topic))
          (else (run-command 'describe (list (with-source topic)))))))

(define (brief object)
  (call-with-output-string (lambda (port) (truncated-print object port #:width 50))))

(define (describe-variable name variable)
  (let ((object (variable-ref variable))
        (uses (signatures name variable)))
    (cond ((pair? uses) (for-each (lambda (use) (say "~A" use)) uses))
          ((macro? object) (say "~A is a macro." name))
          (else (say "~A = ~A" name (brief object))))
    (say-wrapped (or (documentation variable) "There is no documentation."))))

(define (describe form)
  (let ((variable (and (symbol? form) (module-variable (current-module) form))))
    (cond ((%bound? variable) (describe-variable form variable))
          ((and (symbol? form) (not (level-compiler (current-level))))
           (say "~A is not bound here." form)
           (and=> (%unbound-advice form) (lambda (advice) (say "help: ~A" advice))))
          (else
           (let ((object (evaluate form)))
             (describe-variable (or (and (procedure? object) (procedure-name object)) form)
                                (make-variable object)))))))

(define-command (describe d) help (name)
  "Shows a signature and documentation.
NAME may also be an expression."
  (describe name))

(define (summary name variable)
  (let ((uses (signatures name variable)))
    (cond ((pair? uses) (car uses))
          ((macro? (variable-ref variable)) "macro")
          (else (brief (variable-ref variable))))))

(define-command (apropos a) help (pattern)
  "Lists the names that match a regexp.
It looks at the current module's names, and those that it imports."
  (let* ((text (simple-format #f "~A" pattern))
         (regexp (false-if-exception (make-regexp text)))
         (matches? (lambda (name)
                     (or (string-contains name text) (and regexp (regexp-exec regexp name)))))
         (names (map string->symbol (filter matches? (%visible-names (current-module))))))
    (when (null? names) (say "No name matches ~A." text))
    (for-each (lambda (name)
                (let ((variable (module-variable (current-module) name))
                      (interface (module-import-interface (current-module) name)))
                  (say "~A~A" (padded (simple-format #f "~A: ~A" (module-name interface) name) 40)
                       (if (%bound? variable) (summary name variable) "unbound"))))
              names)))

;;; Modules

;; A module's name may be typed with or without its parentheses.
(define (module-named parts)
  (let ((name (if (and (pair? (car parts)) (null? (cdr parts))) (car parts) parts)))
    (unless (and (list? name) (every (lambda (part) (or (symbol? part) (integer? part))) name))
      (error "Not the name of a module:" name))
    (resolve-module name)))

(define (existing-module parts)
  (let ((module (module-named parts)))
    (unless (module-public-interface module) (error "There is no such module:" (module-name module)))
    module))

(define-command (module m) module name
  "Changes the current module, or shows it.
A module that does not exist is made, and sees the default environment."
  (if (null? name)
      (say "~A" (module-name (current-module)))
      (let ((module (module-named name)))
        (unless (module-public-interface module) (beautify-user-module! module))
        (set-current-module module))))

(define-command (use u import) module modules
  "Imports modules, or lists the imports.
Each of MODULES is as in use-modules."
  (if (null? modules)
      (for-each (lambda (used) (say "~A" (module-name used))) (module-uses (current-module)))
      (primitive-eval
       #`(use-modules #,@(if (symbol? (car modules)) (list modules) (map with-source modules))))))

(define-command (load l) module (file)
  "Loads a file in the current module."
  (let ((name (simple-format #f "~A" file)))
    (evaluate #f (lambda (_) (%load name)))))

(define-command (reload re) module name
  "Runs a module's source again.
With no NAME, it is the current module's."
  (let ((module (if (null? name) (current-module) (existing-module name))))
    (evaluate #f (lambda (_) (reload-module module)))))

(define-command (binding b) module ()
  "Lists the current module's own variables."
  (for-each (lambda (entry)
              (when (%bound? (cdr entry))
                (say "~A~A" (padded (symbol->string (car entry)) 24)
                     (summary (car entry) (cdr entry)))))
            (sort (module-map cons (current-module))
                  (lambda (a b) (string<? (symbol->string (car a)) (symbol->string (car b)))))))

(define-command (in) module (module form . arguments)
  "Evaluates a form or a command in a module.
A command is typed without its comma, as in ,in (ice-9 q) describe enq!"
  (%with-module (existing-module (list module))
                (lambda ()
                  (if (and (symbol? form)
                           (find-command form)
                           (or (pair? arguments) (not (defined? form))))
                      (run-command form (map with-source arguments))
                      (for-each evaluate-and-print (cons form arguments))))))

;;; The compiler

(define (show-code form)
  (pretty-print form #:max-expr-width 70))

(define-command (expand exp) compile (form)
  "Shows a form with all its macros expanded."
  (show-code (%expand-fully (with-source form) #f)))

(define-command (optimize opt) compile (form)
  "Shows a form as the optimiser leaves it."
  (show-code (%expand-fully (with-source form) #t)))

(define-command (disassemble x) compile (procedure)
  "Shows the bytecode of a procedure."
  (let ((object (evaluate procedure)))
    (unless (procedure? object) (error "Only a procedure has bytecode, not" object))
    (let ((listing (%disassemble object)))
      (if listing
          (say "~A" (string-trim-right listing))
          (say "~A is a primitive, which has no bytecode." (procedure-name object))))))

;;; The rest

(define-command (time t) profile (form)
  "Evaluates a form, and shows the time it took."
  (define (clocks)
    (list (get-internal-real-time) (get-internal-run-time) (gc-run-time)))
  (define (seconds end start)
    (format #f "~,6F" (/ (- end start) (inexact internal-time-units-per-second))))
  (evaluate form
            (lambda (thunk)
              (let* ((start (clocks))
                     (results (%values->list thunk))
                     (end (clocks)))
                (apply print-values results)
                (start-line (current-output-port))
                (apply say ";; ~As real time, ~As run time.  ~As spent in GC."
                       (map seconds end start))))))

(define-command (profile pr) profile (form)
  "Evaluates a form, and shows which procedures took the time."
  (define (report)
    (let ((summary (%stop-profile)))
      (start-line (current-output-port))
      (display summary)))
  (evaluate form
            (lambda (thunk)
              (apply print-values
                     (dynamic-wind %start-profile (lambda () (%values->list thunk)) report)))))

(define-command (pretty-print pp) inspect (form)
  "Evaluates a form, and lays its values out."
  (receive results (evaluate form)
    (print-values-with (lambda (value)
                         (let ((text (call-with-output-string
                                      (lambda (port) (pretty-print value port)))))
                           (when (> (string-count text #\newline) 1)
                             (start-line (current-output-port)))
                           (display (string-trim-right text))))
                       results)))

(define-command (gc) system ()
  "Collects garbage."
  (gc))

(define-command (quit q) system ()
  "Leaves this level of the REPL, as Ctrl-D does."
  (leave-level))
