;;; Defining PEG parsers, and running them.

(define-module (ice-9 peg using-parsers)
  #:use-module (ice-9 peg codegen)
  #:use-module (ice-9 peg simplify-tree)
  #:export (define-peg-pattern make-prec match-pattern peg-record? peg:end peg:start peg:string
            peg:substring peg:tree prec search-for-pattern))

;; What a pattern has matched: its start and end, the whole string, and the tree.
(define-record-type prec (make-prec start end string tree) peg-record?
  (start peg:start)
  (end peg:end)
  (string peg:string)
  (tree peg:tree))

(define (peg:substring match)
  "Returns the text that MATCH covers."
  (substring (peg:string match) (peg:start match) (peg:end match)))

;; (_ name capture pattern)
;; Defines NAME as a pattern. CAPTURE is all, body or none.
(define-syntax define-peg-pattern
  (lambda (form)
    (syntax-case form ()
      ((_ name type pattern)
       (memq (syntax->datum #'type) '(all body none))
       (let* ((type (syntax->datum #'type))
              (parser (compile-peg-pattern #'pattern type)))
         #`(define name #,(wrap-parser-for-users #'name parser type #'name)))))))

(define (match-at parser string start)
  (let ((result (parser string (string-length string) start)))
    (and result (make-prec start (car result) string (string-collapse (cadr result))))))

(define (match-pattern parser string)
  "Returns a record of what PARSER matches at the start of STRING, or #f."
  (match-at parser string 0))

(define (search parser string)
  (let next ((start 0))
    (or (match-at parser string start)
        (and (< (+ start 1) (string-length string)) (next (+ start 1))))))

;; (_ pattern string)
;; Gives the first match of PATTERN anywhere in STRING, or #f.
(define-syntax search-for-pattern
  (lambda (form)
    (syntax-case form ()
      ((keyword pattern string)
       (let* ((text (syntax->datum #'pattern))
              (pattern (if (string? text) (datum->syntax #'keyword `(peg ,text)) #'pattern)))
         #`(search #,(compile-peg-pattern pattern 'body) string))))))
