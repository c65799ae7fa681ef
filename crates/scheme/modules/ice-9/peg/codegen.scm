;;; Turning PEG patterns into parsers.
;;;
;;; A parser takes a string, its length and a position. It returns #f, or a list of the position
;;; after its match and a tree, which is () if it captures nothing.

(define-module (ice-9 peg codegen)
  #:export (add-peg-compiler! compile-peg-pattern wrap-parser-for-users))

(define (literal text capture?)
  (lambda (string end at)
    (let ((after (+ at (string-length text))))
      (and (string-prefix? text string 0 (string-length text) at end)
           (list after (if capture? text '()))))))

(define (one-of low high capture?)
  (lambda (string end at)
    (and (< at end)
         (char<=? low (string-ref string at) high)
         (list (+ at 1) (if capture? (substring string at (+ at 1)) '())))))

(define (collect result trees)
  (if (null? (cadr result)) trees (cons (cadr result) trees)))

(define (succeed at trees capture?)
  (list at (cond ((or (not capture?) (null? trees)) '())
                 ((null? (cdr trees)) (car trees))
                 (else (reverse trees)))))

(define (sequence capture? . parsers)
  (lambda (string end at)
    (let next ((parsers parsers) (at at) (trees '()))
      (if (null? parsers)
          (succeed at trees capture?)
          (let ((result ((car parsers) string end at)))
            (and result (next (cdr parsers) (car result) (collect result trees))))))))

(define (choice . parsers)
  (lambda (string end at) (or-map (lambda (parser) (parser string end at)) parsers)))

;; A match of no text ends the repetition, and does not count.
(define (repetition least most capture? parser)
  (lambda (string end at)
    (let next ((count 0) (at at) (trees '()))
      (let ((result (and (not (eqv? count most)) (parser string end at))))
        (if (and result (> (car result) at))
            (next (+ count 1) (car result) (collect result trees))
            (and (>= count least) (succeed at trees capture?)))))))

(define (lookahead wanted? parser)
  (lambda (string end at)
    (and (eq? wanted? (->bool (parser string end at))) (list at '()))))

(define compilers '())

(define (add-peg-compiler! name compiler)
  "Has (COMPILER operands capture-type) give the code for each pattern (NAME . operands)."
  (set! compilers (acons name compiler compilers)))

(define (compile-peg-pattern pattern type)
  "Returns the code of a parser for PATTERN. TYPE is all, body or none."
  (define capture? (not (eq? type 'none)))
  (define (part pattern) (compile-peg-pattern pattern (if capture? 'body 'none)))
  (define (refuse) (syntax-violation 'compile-peg-pattern "Bad PEG pattern" pattern))
  (syntax-case pattern ()
    (text (string? (syntax->datum #'text)) #`(literal text #,capture?))
    (name (eq? (syntax->datum #'name) 'peg-any) #`(one-of #\nul #\x10ffff #,capture?))
    (name (symbol? (syntax->datum #'name)) #'(lambda (string end at) (name string end at)))
    ((head operand ...)
     (let* ((name (syntax->datum #'head))
            (operands #'(operand ...))
            (only (lambda () (if (= (length operands) 1) (car operands) (refuse)))))
       (case name
         ((and) #`(sequence #,capture? #,@(map part operands)))
         ((or) #`(choice #,@(map part operands)))
         ((*) #`(repetition 0 #f #,capture? #,(part (only))))
         ((+) #`(repetition 1 #f #,capture? #,(part (only))))
         ((?) #`(repetition 0 1 #,capture? #,(part (only))))
         ((followed-by) #`(lookahead #t #,(part (only))))
         ((not-followed-by) #`(lookahead #f #,(part (only))))
         ((ignore) (compile-peg-pattern (only) 'none))
         ((capture) (compile-peg-pattern (only) 'body))
         ((range) (if (= (length operands) 2) #`(one-of operand ... #,capture?) (refuse)))
         (else ((or (assq-ref compilers name) (refuse)) operands type)))))
    (_ (refuse))))

(define (tagged name tree)
  (cond ((null? tree) name)
        ((and (pair? tree) (not (symbol? (car tree)))) (cons name tree))
        (else (list name tree))))

;; It remembers recent results, or else backtracking could take exponential time.
(define (nonterminal name type parser)
  (define recent (make-vector 512 #f))
  (define (shaped result)
    (case type
      ((all) (list (car result) (tagged name (cadr result))))
      ((none) (list (car result) '()))
      (else result)))
  (lambda (string end at)
    (let* ((slot (modulo at (vector-length recent)))
           (known (vector-ref recent slot)))
      (if (and known (eq? (car known) string) (eqv? (cadr known) at))
          (cddr known)
          (let ((result (and=> (parser string end at) shaped)))
            (vector-set! recent slot (cons* string at result))
            result)))))

(define (wrap-parser-for-users context parser type name)
  "Returns the code of the nonterminal NAME, given the code of its PARSER and its capture TYPE."
  #`(nonterminal '#,name '#,(datum->syntax context type) #,parser))
