;;; What the REPL can tell about Scheme's names: their completions, signatures and documentation.

(define-module (tercet repl names)
  #:use-module (tercet private)
  #:export (completions documentation signatures))

;;; Completion

(define module-introducers
  '(",use" ",u" ",import" ",module" ",m" ",in" ",reload" ",re" "#:use-module" "@" "@@"))

(define (words text)
  (string-tokenize text (char-set-complement (char-set-adjoin char-set:whitespace #\( #\)))))

;; The offsets of the parentheses that are open at the end of TEXT, the innermost first.
(define (open-parentheses text)
  (fold (lambda (at open)
          (case (string-ref text at)
            ((#\() (cons at open))
            ((#\)) (if (pair? open) (cdr open) open))
            (else open)))
        '()
        (iota (string-length text))))

;; The parts so far of the module's name that TEXT ends in, or #f if it ends in something else.
(define (module-prefix text)
  (let* ((open (open-parentheses text))
         (heads (append-map (lambda (at) (list-head (append (words (substring text at)) '("")) 1))
                            (if (pair? open) (cdr open) '()))))
    (and (pair? open)
         (let ((earlier (words (substring text 0 (car open)))))
           (or (any (lambda (head) (member head '("use-modules" "import"))) heads)
               (and (pair? earlier) (member (last earlier) module-introducers))
               (and (pair? earlier) (member (car earlier) '(",use" ",import")))))
         (words (substring text (car open))))))

(define (next-parts prefix)
  (filter-map (lambda (parts)
                (and (> (length parts) (length prefix))
                     (equal? (list-head parts (length prefix)) prefix)
                     (list-ref parts (length prefix))))
              (map words (append (%available-modules) (map object->string (%module-names))))))

(define (completions before word)
  "Returns a list of the strings that could stand after the text BEFORE. WORD is what stands there."
  (cond ((module-prefix before) => next-parts)
        ((string-null? word) '())
        (else (%visible-names (current-module)))))

;;; Documentation

(define (home-of variable)
  "Returns the module that defines VARIABLE, or #f."
  (let ((name (%variable-name variable)))
    (and name
         (find (lambda (module) (eq? (%module-local-variable module name) variable))
               (cons* the-root-module (current-module) (map %registered-module (%module-names)))))))

(define (own-documentation object)
  (or (object-property object 'documentation)
      (cond ((procedure? object) (procedure-documentation object))
            ((macro? object)
             (let ((worker (%macro-worker object)))
               (if (macro? worker) (%macro-documentation worker) (procedure-documentation worker))))
            (else #f))))

;; A docstring, or else the comment above a built-in definition, as a list of lines.
(define (documentation-lines variable)
  (let ((text (or (own-documentation (variable-ref variable))
                  (and=> (home-of variable)
                         (lambda (home)
                           (%built-in-comment (object->string (module-name home))
                                              (%variable-name variable)))))))
    (if (string? text) (string-split text #\newline) '())))

;; A built-in's documentation may start with its signatures, where its definition cannot tell them.
(define (signature-line? line)
  (and (string-prefix? "(_" line) (string-suffix? ")" line)))

(define (documentation variable)
  "Returns the documentation of what VARIABLE holds, or #f."
  (let ((lines (drop-while signature-line? (documentation-lines variable))))
    (and (pair? lines) (string-join lines "\n"))))

(define (parameter-list required optional keywords rest)
  (append required
          (if (pair? optional) (cons #:optional optional) '())
          (if (pair? keywords) (cons #:key keywords) '())
          (if (pair? rest) (car rest) '())))

(define (parameter-lists callee)
  (cond ((parameter? callee) '((#:optional value)))
        ((%as-struct callee)
         (if (procedure? (procedure callee)) (parameter-lists (procedure callee)) '()))
        ((%primitive-parameters callee)
         => (lambda (groups) (list (parameter-list (car groups) (cadr groups) '() (caddr groups)))))
        (else (map (lambda (clause) (apply parameter-list (list-head clause 4)))
                   (%procedure-parameters callee)))))

(define (signatures name variable)
  "Returns a list of the ways to use what VARIABLE holds, as strings that call it NAME."
  (define (spell operands)
    (cond ((not (string? operands)) (simple-format #f "~A" (cons name operands)))
          ((string-null? operands) (symbol->string name))
          (else (simple-format #f "(~A ~A)" name operands))))
  (let ((object (variable-ref variable))
        (written (take-while signature-line? (documentation-lines variable))))
    (cond ((pair? written)
           (map (lambda (line) (simple-format #f "(~A~A" name (substring line 2))) written))
          ((procedure? object) (map spell (parameter-lists object)))
          ((and (macro? object) (macro? (%macro-worker object)))
           (map spell (%macro-patterns (%macro-worker object))))
          (else '()))))
