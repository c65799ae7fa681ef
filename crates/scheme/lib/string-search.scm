;;; Searching, trimming and splitting strings.
;;;
;;; A TEST is a character, a set of them or a predicate. Only the last is looped over here.

;; Checks that START and END choose a part of a sequence of LENGTH items.
(define (%check-range who length start end)
  (unless (and (exact-integer? start) (exact-integer? end) (<= 0 start) (<= start end)
               (<= end length))
    (%bad-range who length start end)))

(define (%bad-range who length start end)
  (let ((culprit (if (and (exact-integer? start) (<= 0 start length)) end start)))
    (if (exact-integer? culprit)
        (%out-of-range who culprit)
        (%wrong-type who "exact integer" culprit))))

(define (%out-of-range who object)
  (scm-error 'out-of-range who "Value out of range: ~S" (list object) (list object)))

;; Checks the arguments of a search, and returns whether TEST is a predicate.
(define (%search-by-predicate? who string test start end)
  (%check-range who (string-length string) start end)
  (cond ((procedure? test) #t)
        ((or (char? test) (char-set? test)) #f)
        (else (%wrong-type who "character, character set or procedure" test))))

;; The first index in the range at which TEST gives OUTCOME, or #f.
(define (%find-first who string test start end outcome)
  (if (%search-by-predicate? who string test start end)
      (let next ((index start))
        (cond ((= index end) #f)
              ((if (test (string-ref string index)) outcome (not outcome)) index)
              (else (next (+ index 1)))))
      (%string-find string test start end outcome #f)))

(define (%find-last who string test start end outcome)
  (if (%search-by-predicate? who string test start end)
      (let next ((index (- end 1)))
        (cond ((< index start) #f)
              ((if (test (string-ref string index)) outcome (not outcome)) index)
              (else (next (- index 1)))))
      (%string-find string test start end outcome #t)))

(define* (string-index string test #:optional (start 0) (end (string-length string)))
  "Returns the first index in STRING of a character that passes TEST, or #f."
  (%find-first "string-index" string test start end #t))

(define* (string-rindex string test #:optional (start 0) (end (string-length string)))
  "Returns the last index in STRING of a character that passes TEST, or #f."
  (%find-last "string-rindex" string test start end #t))

(define string-index-right string-rindex)

(define* (string-skip string test #:optional (start 0) (end (string-length string)))
  "Returns the first index in STRING of a character that fails TEST, or #f."
  (%find-first "string-skip" string test start end #f))

(define* (string-skip-right string test #:optional (start 0) (end (string-length string)))
  "Returns the last index in STRING of a character that fails TEST, or #f."
  (%find-last "string-skip-right" string test start end #f))

(define* (string-any test string #:optional (start 0) (end (string-length string)))
  "Returns the first true result of TEST on a character of STRING, or #f."
  (if (%search-by-predicate? "string-any" string test start end)
      (and (< start end)
           (let next ((index start))
             (if (= index (- end 1))
                 (test (string-ref string index))
                 (or (test (string-ref string index)) (next (+ index 1))))))
      (and (%string-find string test start end #t #f) #t)))

(define* (string-every test string #:optional (start 0) (end (string-length string)))
  "Returns #f if TEST fails on a character of STRING, or else its last result."
  (if (%search-by-predicate? "string-every" string test start end)
      (or (= start end)
          (let next ((index start))
            (if (= index (- end 1))
                (test (string-ref string index))
                (and (test (string-ref string index)) (next (+ index 1))))))
      (not (%string-find string test start end #f #f))))

(define* (string-count string test #:optional (start 0) (end (string-length string)))
  "Returns how many characters of STRING pass TEST."
  (if (%search-by-predicate? "string-count" string test start end)
      (string-fold (lambda (character count) (if (test character) (+ count 1) count))
                   0 string start end)
      (%string-count string test start end)))

(define (%select-characters who string test start end outcome)
  (if (%search-by-predicate? who string test start end)
      (let ((kept (make-string (- end start))))
        (define (consider character count)
          (cond ((if (test character) outcome (not outcome))
                 (string-set! kept count character)
                 (+ count 1))
                (else count)))
        (substring kept 0 (string-fold consider 0 string start end)))
      (%string-select string test start end outcome)))

(define* (string-filter test string #:optional (start 0) (end (string-length string)))
  "Returns a string of the characters of STRING that pass TEST."
  (%select-characters "string-filter" string test start end #t))

(define* (string-delete test string #:optional (start 0) (end (string-length string)))
  "Returns STRING without the characters that pass TEST."
  (%select-characters "string-delete" string test start end #f))

(define (%trim who string test start end left? right?)
  (if (%search-by-predicate? who string test start end)
      (let* ((start (if left? (or (%find-first who string test start end #f) end) start))
             (last (if right? (%find-last who string test start end #f) (- end 1))))
        (substring string start (if last (+ last 1) start)))
      (%string-trim string test start end left? right?)))

(define* (string-trim string #:optional (test char-set:whitespace) (start 0)
                      (end (string-length string)))
  "Returns STRING without the leading characters that pass TEST."
  (%trim "string-trim" string test start end #t #f))

(define* (string-trim-right string #:optional (test char-set:whitespace) (start 0)
                            (end (string-length string)))
  "Returns STRING without the trailing characters that pass TEST."
  (%trim "string-trim-right" string test start end #f #t))

(define* (string-trim-both string #:optional (test char-set:whitespace) (start 0)
                           (end (string-length string)))
  "Returns STRING without the characters at either end that pass TEST."
  (%trim "string-trim-both" string test start end #t #t))

(define (string-split string test)
  "Returns a list of the parts of STRING between the characters that pass TEST."
  (if (%search-by-predicate? "string-split" string test 0 0)
      (let next ((end (string-length string)) (pieces '()))
        (let ((delimiter (string-rindex string test 0 end)))
          (if delimiter
              (next delimiter (cons (substring string (+ delimiter 1) end) pieces))
              (cons (substring string 0 end) pieces))))
      (%string-split string test)))

(define* (string-tokenize string #:optional (set char-set:graphic) (start 0)
                          (end (string-length string)))
  "Returns a list of the longest runs in STRING of members of SET."
  (let next ((position start) (tokens '()))
    (let ((first (%find-first "string-tokenize" string set position end #t)))
      (if first
          (let ((after (or (string-skip string set first end) end)))
            (next after (cons (substring string first after) tokens)))
          (reverse tokens)))))
