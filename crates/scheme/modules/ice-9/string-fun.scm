;;; Splitting strings into fields, and other odds and ends.
;;;
;;; Each procedure that splits calls RETURN with the pieces.

(define-module (ice-9 string-fun)
  #:export (split-after-char split-before-char split-discarding-char
            split-after-char-last split-before-char-last split-discarding-char-last
            split-after-predicate split-before-predicate split-discarding-predicate
            separate-fields-discarding-char separate-fields-after-char separate-fields-before-char
            string-prefix-predicate string-prefix=?
            sans-surrounding-whitespace sans-trailing-whitespace sans-leading-whitespace
            sans-final-newline has-trailing-newline? string-replace-substring))

;; The first piece ends at INDEX + LEFT, and the second starts at INDEX + RIGHT.
(define (split-at-index string index left right return)
  (if index
      (return (substring string 0 (+ index left)) (substring string (+ index right)))
      (return string "")))

(define (split-after-char test string return)
  "Splits STRING after the first character that passes TEST."
  (split-at-index string (string-index string test) 1 1 return))

(define (split-before-char test string return)
  "Splits STRING before the first character that passes TEST."
  (split-at-index string (string-index string test) 0 0 return))

(define (split-discarding-char test string return)
  "Splits STRING around the first character that passes TEST."
  (split-at-index string (string-index string test) 0 1 return))

(define split-after-predicate split-after-char)
(define split-before-predicate split-before-char)
(define split-discarding-predicate split-discarding-char)

(define (split-after-char-last character string return)
  "Splits STRING after the last CHARACTER, or at its start."
  (split-at-index string (or (string-rindex string character) -1) 1 1 return))

(define (split-before-char-last character string return)
  "Splits STRING before the last CHARACTER, or at its start."
  (split-at-index string (or (string-rindex string character) 0) 0 0 return))

(define (split-discarding-char-last character string return)
  "Splits STRING around the last CHARACTER."
  (split-at-index string (string-rindex string character) 0 1 return))

(define (separate-fields-discarding-char character text return)
  "Splits TEXT around each CHARACTER."
  (apply return (string-split text character)))

(define (separate-fields-after-char character text return)
  "Splits TEXT after each CHARACTER."
  (let ((fields (reverse (string-split text character))))
    (define (close field) (string-append field (string character)))
    (apply return (reverse (cons (car fields) (map close (cdr fields)))))))

(define (separate-fields-before-char character text return)
  "Splits TEXT before each CHARACTER."
  (let ((fields (string-split text character)))
    (define (open field) (string-append (string character) field))
    (apply return (car fields) (map open (cdr fields)))))

(define (string-prefix-predicate same?)
  "Returns a procedure of a prefix and a string that compares them with SAME?."
  (lambda (prefix string)
    (and (<= (string-length prefix) (string-length string))
         (same? prefix (substring string 0 (string-length prefix))))))

;; Returns whether the second string starts with the first.
(define string-prefix=? (string-prefix-predicate string=?))

(define sans-surrounding-whitespace string-trim-both)
(define sans-trailing-whitespace string-trim-right)
(define sans-leading-whitespace string-trim)

(define (has-trailing-newline? string)
  "Returns whether STRING ends with a newline."
  (string-suffix? "\n" string))

(define (sans-final-newline string)
  "Returns STRING without one newline at its end."
  (if (has-trailing-newline? string) (string-drop-right string 1) string))

(define (string-replace-substring string old new)
  "Returns STRING with NEW in place of each occurrence of OLD."
  (when (string-null? old)
    (scm-error 'out-of-range "string-replace-substring" "Value out of range: ~S" (list old) #f))
  (let next ((start 0) (pieces '()))
    (let ((found (string-contains string old start)))
      (if found
          (next (+ found (string-length old)) (cons* new (substring string start found) pieces))
          (string-concatenate-reverse pieces (substring string start))))))
