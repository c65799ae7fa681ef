;;; The vector and string procedures that take procedures.

(define vector-map
  (case-lambda
    "Returns a vector of the results of PROCEDURE on the elements of the vectors."
    ;; Results are gathered in a list, so that a second return cannot change an earlier vector.
    ((procedure vector)
     (let gather ((index 0) (results '()))
       (if (< index (vector-length vector))
           (let ((result (procedure (vector-ref vector index))))
             (gather (+ index 1) (cons result results)))
           (do ((new (make-vector index))
                (index (- index 1) (- index 1))
                (results results (cdr results)))
               ((< index 0) new)
             (vector-set! new index (car results))))))
    ((procedure vector . more)
     (list->vector (apply map procedure (map vector->list (cons vector more)))))))

(define vector-for-each
  (case-lambda
    "Calls PROCEDURE on the elements of the vectors in order, up to the end of the shortest."
    ((procedure vector)
     (do ((index 0 (+ index 1)))
         ((= index (vector-length vector)))
       (procedure (vector-ref vector index))))
    ((procedure vector . more)
     (apply for-each procedure (map vector->list (cons vector more))))))

;; After a string come R7RS's further strings, or Guile's start and end.
(define (%character-lists string more)
  (if (and (pair? more) (string? (car more)))
      (map string->list (cons string more))
      (list (apply string->list string more))))

(define (string-map procedure string . more)
  "Returns a string of the results of PROCEDURE on the characters of the strings."
  (list->string (apply map procedure (%character-lists string more))))

(define string-for-each
  (case-lambda
    "Calls PROCEDURE on the characters of the strings in order, up to the end of the shortest."
    ((procedure string)
     (do ((index 0 (+ index 1)))
         ((= index (string-length string)))
       (procedure (string-ref string index))))
    ((procedure string . more)
     (apply for-each procedure (%character-lists string more)))))

(define (%character-test who test)
  (cond ((char? test) (lambda (character) (char=? character test)))
        ((procedure? test) test)
        (else (%wrong-type who "character or procedure" test))))

(define (%check-range who string start end)
  (unless (<= 0 start end (string-length string))
    (scm-error 'out-of-range who "Range out of bounds: ~S to ~S" (list start end) #f)))

;; The first index in the range, or with FROM-END? the last, at which TEST gives WANTED?.
(define (%find-character who string test wanted? from-end? start end)
  (%check-range who string start end)
  (let ((test (%character-test who test))
        (stop (if from-end? (- start 1) end)))
    (let next ((index (if from-end? (- end 1) start)))
      (cond ((= index stop) #f)
            ((eq? (not (test (string-ref string index))) (not wanted?)) index)
            (else (next (if from-end? (- index 1) (+ index 1))))))))

(define* (string-index string test #:optional (start 0) (end (string-length string)))
  "Returns the first index in STRING of a character that is or satisfies TEST, or #f."
  (%find-character "string-index" string test #t #f start end))

(define* (string-rindex string test #:optional (start 0) (end (string-length string)))
  "Returns the last index in STRING of a character that is or satisfies TEST, or #f."
  (%find-character "string-rindex" string test #t #t start end))

(define* (string-trim string #:optional (test char-whitespace?) (start 0)
                      (end (string-length string)))
  "Returns STRING without the leading characters that are or satisfy TEST."
  (substring string (or (%find-character "string-trim" string test #f #f start end) end) end))

(define* (string-trim-right string #:optional (test char-whitespace?) (start 0)
                            (end (string-length string)))
  "Returns STRING without the trailing characters that are or satisfy TEST."
  (let ((last (%find-character "string-trim-right" string test #f #t start end)))
    (substring string start (if last (+ last 1) start))))

(define* (string-trim-both string #:optional (test char-whitespace?) (start 0)
                           (end (string-length string)))
  "Returns STRING without the characters at either end that are or satisfy TEST."
  (string-trim (string-trim-right string test start end) test))

(define* (string-filter test string #:optional (start 0) (end (string-length string)))
  "Returns the characters of STRING that are or satisfy TEST, as a string."
  (list->string (filter (%character-test "string-filter" test) (string->list string start end))))

(define* (string-delete test string #:optional (start 0) (end (string-length string)))
  "Returns STRING without the characters that are or satisfy TEST."
  (string-filter (negate (%character-test "string-delete" test)) string start end))

(define (string-count string test . range)
  "Returns how many characters of STRING are or satisfy TEST."
  (count (%character-test "string-count" test) (apply string->list string range)))

(define (string-any test string . range)
  "Returns the first true result of TEST on a character of STRING, or #f."
  (any (%character-test "string-any" test) (apply string->list string range)))

(define (string-every test string . range)
  "Returns #f if TEST fails on a character of STRING, or else its last result."
  (every (%character-test "string-every" test) (apply string->list string range)))

(define (string-fold combine initial string . range)
  "Folds (COMBINE character result) over STRING from the left."
  (fold combine initial (apply string->list string range)))

(define (string-fold-right combine initial string . range)
  "Folds (COMBINE character result) over STRING from the right."
  (fold-right combine initial (apply string->list string range)))

(define (string-tabulate procedure length)
  "Returns a string of the results of PROCEDURE on each index below LENGTH."
  (list->string (list-tabulate length procedure)))
