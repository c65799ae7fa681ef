;;; The notation for PEGs in strings.

(define-module (ice-9 peg string-peg)
  #:use-module (ice-9 peg codegen)
  #:use-module (ice-9 peg using-parsers)
  #:export (define-peg-string-patterns))

(define (name-char? char)
  (or (char-alphabetic? char) (char-numeric? char) (eqv? char #\-)))

(define (class-members chars)
  (cond ((null? chars) '())
        ((and (>= (length chars) 3) (eqv? (cadr chars) #\-))
         (cons `(range ,(car chars) ,(caddr chars)) (class-members (cdddr chars))))
        (else (cons (string (car chars)) (class-members (cdr chars))))))

;; Returns TEXT as one pattern, or with RULES? as a list of (name capture-type pattern).
(define (parse text rules?)
  (define at 0)
  (define (refuse) (syntax-violation 'peg "Bad PEG at" text (substring text at)))
  (define (span keep?) (or (string-skip text keep? at) (string-length text)))
  (define (peek)
    (set! at (span char-whitespace?))
    (and (< at (string-length text)) (string-ref text at)))
  (define (take! end skipped)
    (let ((taken (substring text at end)))
      (set! at (+ end skipped))
      taken))
  (define (accept! token)
    (and (peek)
         (string-prefix? token text 0 (string-length token) at)
         (take! (+ at (string-length token)) 0)))
  (define (up-to! closer) (take! (or (string-index text closer at) (refuse)) 1))
  (define (name!)
    (and (and=> (peek) name-char?) (string->symbol (take! (span name-char?) 0))))

  ;; Each of these returns #f, having taken nothing, if what comes next is something else.
  (define (primary!)
    (cond ((accept! "(") (let ((inner (alternatives!))) (if (accept! ")") inner (refuse))))
          ((accept! ".") 'peg-any)
          ((accept! "'") (up-to! #\'))
          ((accept! "[") (cons 'or (class-members (string->list (up-to! #\])))))
          (else (let* ((start at) (name (name!)))
                  (if (eqv? (peek) #\<) (begin (set! at start) #f) name)))))
  (define (suffixed! pattern)
    (let ((suffix (and pattern (or-map accept! '("*" "+" "?")))))
      (if suffix (suffixed! (list (string->symbol suffix) pattern)) pattern)))
  (define (term!)
    (cond ((accept! "!") (list 'not-followed-by (or (term!) (refuse))))
          ((accept! "&") (list 'followed-by (or (term!) (refuse))))
          (else (suffixed! (primary!)))))
  (define (rule!)
    (and-let* ((name (name!))
               (type (cond ((accept! "<--") 'all) ((accept! "<-") 'body) ((accept! "<") 'none)
                           (else (refuse)))))
      (list name type (alternatives!))))

  (define (all! next!)
    (let ((first (next!))) (if first (cons first (all! next!)) '())))
  (define (sequence!) (cons 'and (all! term!)))
  (define (alternatives!)
    (let ((first (sequence!)))
      (cons* 'or first (all! (lambda () (and (accept! "/") (sequence!)))))))

  (let ((result (if rules? (all! rule!) (alternatives!))))
    (if (peek) (refuse) result)))

;; (_ grammar)
;; Defines a pattern for each rule in the string GRAMMAR.
(define-syntax define-peg-string-patterns
  (lambda (form)
    (syntax-case form ()
      ((keyword text)
       (with-syntax (((rule ...) (datum->syntax #'keyword (parse (syntax->datum #'text) #t))))
         #'(begin (define-peg-pattern . rule) ...))))))

;; A string has no scope of its own, so its names are those at the top level.
(add-peg-compiler! 'peg
                   (lambda (operands type)
                     (let ((pattern (parse (syntax->datum (car operands)) #f)))
                       (compile-peg-pattern (datum->syntax #f pattern) type))))
