;;; Match structures, and searching and replacing with regular expressions.

(define-module (ice-9 regex)
  #:use-module ((tercet private) #:select (%regexp-matches))
  #:export (fold-matches list-matches match:count match:end match:prefix match:start match:string
            match:substring match:suffix regexp-match? regexp-quote regexp-substitute
            regexp-substitute/global string-match))

(define (regexp-match? object)
  "Returns whether OBJECT has the shape of what regexp-exec returns."
  (and (vector? object)
       (positive? (vector-length object))
       (string? (vector-ref object 0))
       (let check ((spans (cdr (vector->list object))))
         (or (null? spans)
             (and (pair? (car spans))
                  (integer? (caar spans))
                  (integer? (cdar spans))
                  (check (cdr spans)))))))

(define (match:string match)
  "Returns the string that was searched."
  (vector-ref match 0))

(define (match:count match)
  "Returns the number of groups, of which the whole match is the first."
  (- (vector-length match) 1))

(define* (match:start match #:optional (group 0))
  "Returns the index at which GROUP starts, or #f if it took no part."
  (let ((index (car (vector-ref match (+ group 1)))))
    (and (>= index 0) index)))

(define* (match:end match #:optional (group 0))
  "Returns the index at which GROUP ends, or #f if it took no part."
  (let ((index (cdr (vector-ref match (+ group 1)))))
    (and (>= index 0) index)))

(define* (match:substring match #:optional (group 0))
  "Returns the text of GROUP, or #f if it took no part."
  (let ((start (match:start match group)))
    (and start (substring (match:string match) start (match:end match group)))))

(define (match:prefix match)
  "Returns the text before MATCH."
  (substring (match:string match) 0 (match:start match)))

(define (match:suffix match)
  "Returns the text after MATCH."
  (substring (match:string match) (match:end match)))

(define* (string-match pattern string #:optional (start 0))
  "Searches STRING from START on for the extended regular expression PATTERN."
  (regexp-exec (make-regexp pattern) string start))

(define (regexp-quote string)
  "Returns a pattern, good in both syntaxes, that matches just STRING."
  (call-with-output-string
    (lambda (port)
      (string-for-each
       (lambda (char)
         (case char
           ((#\* #\. #\\ #\^ #\$ #\[) (simple-format port "\\~A" char))
           ;; A backslash would make these special in the basic syntax.
           ((#\( #\) #\+ #\? #\{ #\} #\|) (simple-format port "[~A]" char))
           (else (write-char char port))))
       string))))

(define* (list-matches regexp string #:optional (flags 0))
  "Returns the matches in STRING that do not overlap."
  (%regexp-matches (if (regexp? regexp) regexp (make-regexp regexp)) string flags))

(define* (fold-matches regexp string seed procedure #:optional (flags 0))
  "Folds PROCEDURE over the matches in STRING that do not overlap."
  (fold procedure seed (list-matches regexp string flags)))

(define (call-with-destination port procedure)
  (if port (procedure port) (call-with-output-string procedure)))

(define (item-text item match)
  (cond ((string? item) item)
        ((integer? item) (match:substring match item))
        ((eq? item 'pre) (match:prefix match))
        ((eq? item 'post) (match:suffix match))
        (else (scm-error 'wrong-type-arg "regexp-substitute" "Wrong type of item: ~S"
                         (list item) (list item)))))

(define (regexp-substitute port match . items)
  "Writes ITEMS, each a string, a group's number, pre or post, to PORT or, for #f, to a string."
  (call-with-destination port
    (lambda (port)
      (for-each (lambda (item) (display (item-text item match) port)) items))))

(define (regexp-substitute/global port regexp string . items)
  "Like regexp-substitute, but post goes on to the next match, and an item may be a procedure."
  (call-with-destination port
    (lambda (port)
      (let substitute ((matches (list-matches regexp string)) (start 0))
        (if (null? matches)
            (display (substring string start) port)
            (let ((match (car matches)))
              (for-each (lambda (item)
                          (cond ((eq? item 'post) (substitute (cdr matches) (match:end match)))
                                ((eq? item 'pre)
                                 (write-string string port start (match:start match)))
                                ((procedure? item) (display (item match) port))
                                (else (display (item-text item match) port))))
                        items)))))))
