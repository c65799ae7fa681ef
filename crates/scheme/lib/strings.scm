;;; Mapping, folding, building and comparing strings, and the lesser procedures on symbols.

(define (%check-character who procedure result)
  (if (char? result)
      result
      (scm-error 'misc-error who "procedure ~S returned non-char" (list procedure) #f)))

;; After a string come R7RS's further strings, or Guile's start and end.
(define (%character-lists string more)
  (if (and (pair? more) (string? (car more)))
      (map string->list (cons string more))
      (list (apply string->list string more))))

(define string-map
  (case-lambda
    "Returns a string of the results of PROCEDURE on the characters of the strings."
    ;; Results are gathered in a list, so that a second return cannot change an earlier string.
    ((procedure string)
     (define (gather character results)
       (cons (%check-character "string-map" procedure (procedure character)) results))
     (reverse-list->string (string-fold gather '() string)))
    ((procedure string . more)
     (list->string (apply map procedure (%character-lists string more))))))

(define* (string-map! procedure string #:optional (start 0) (end (string-length string)))
  "Replaces each character of STRING with the result of PROCEDURE on it."
  (string-copy! string start (string-map procedure (substring string start end))))

(define string-for-each
  (case-lambda
    "Calls PROCEDURE on the characters of the strings in order, up to the end of the shortest."
    ((procedure string)
     (do ((index 0 (+ index 1)))
         ((= index (string-length string)))
       (procedure (string-ref string index))))
    ((procedure string . more)
     (apply for-each procedure (%character-lists string more)))))

(define* (string-for-each-index procedure string #:optional (start 0) (end (string-length string)))
  "Calls PROCEDURE on each index of STRING in order."
  (%check-range "string-for-each-index" (string-length string) start end)
  (do ((index start (+ index 1)))
      ((= index end))
    (procedure index)))

(define* (string-fold combine initial string #:optional (start 0) (end (string-length string)))
  "Folds (COMBINE character result) over STRING from the left."
  (%check-range "string-fold" (string-length string) start end)
  (do ((index start (+ index 1))
       (result initial (combine (string-ref string index) result)))
      ((= index end) result)))

(define* (string-fold-right combine initial string #:optional (start 0)
                            (end (string-length string)))
  "Folds (COMBINE character result) over STRING from the right."
  (%check-range "string-fold-right" (string-length string) start end)
  (do ((index (- end 1) (- index 1))
       (result initial (combine (string-ref string index) result)))
      ((< index start) result)))

;;; Building

(define (string-tabulate procedure length)
  "Returns a string of the results of PROCEDURE on each index below LENGTH."
  (let ((string (make-string length)))
    (string-for-each-index
     (lambda (index)
       (string-set! string index (%check-character "string-tabulate" procedure (procedure index))))
     string)
    string))

;; Returns the characters, last first, and the seed that stopped them.
(define (%unfold-characters who stop? character next seed)
  (let gather ((seed seed) (characters '()))
    (if (stop? seed)
        (values characters seed)
        (let ((new (%check-character who character (character seed))))
          (gather (next seed) (cons new characters))))))

(define* (string-unfold stop? character next seed #:optional (base "") (finish (const "")))
  "Returns BASE, the CHARACTER of each seed until one is STOP?, and FINISH of that one."
  (receive (characters last) (%unfold-characters "string-unfold" stop? character next seed)
    (string-append base (reverse-list->string characters) (finish last))))

(define* (string-unfold-right stop? character next seed #:optional (base "") (finish (const "")))
  "Like string-unfold, but builds the string from right to left."
  (receive (characters last) (%unfold-characters "string-unfold-right" stop? character next seed)
    (string-append (finish last) (list->string characters) base)))

(define* (string-concatenate-reverse strings #:optional (final "") (end (string-length final)))
  "Joins the list of STRINGS, last first, and then the characters of FINAL before END."
  (string-concatenate (reverse (cons (substring final 0 end) strings))))

(define string-concatenate-reverse/shared string-concatenate-reverse)

(define* (string-replace string new #:optional (start 0) (end (string-length string)) . bounds)
  "Returns STRING with NEW, or the part of it within BOUNDS, in place of START to END."
  (%check-range "string-replace" (string-length string) start end)
  (string-append (substring string 0 start) (apply string-copy new bounds) (substring string end)))

;;; Changing

(define (string-xcopy! target at string from . bounds)
  "Copies into TARGET, at index AT, what xsubstring returns for the other arguments."
  (string-copy! target at (apply xsubstring string from bounds)))

(define (substring-fill! string start end character)
  "Stores CHARACTER in STRING from START to END."
  (string-fill! string character start end))

(define (substring-move! source start end target at)
  "Copies the characters of SOURCE from START to END into TARGET at index AT."
  (string-copy! target at source start end))

;;; Comparing and describing

(define (%compare-strings prefix-length less? same? first second if-less if-same if-greater bounds)
  (let ((mismatch (+ (apply prefix-length first second bounds) (if (pair? bounds) (car bounds) 0))))
    (cond ((apply same? first second bounds) (if-same mismatch))
          ((apply less? first second bounds) (if-less mismatch))
          (else (if-greater mismatch)))))

(define (string-compare first second if-less if-same if-greater . bounds)
  "Calls one of the three procedures with the index in FIRST at which it stops matching SECOND."
  (%compare-strings string-prefix-length string< string=
                    first second if-less if-same if-greater bounds))

(define (string-compare-ci first second if-less if-same if-greater . bounds)
  "Like string-compare, but ignores case."
  (%compare-strings string-prefix-length-ci string-ci< string-ci=
                    first second if-less if-same if-greater bounds))

(define* (string-hash-ci string #:optional (bound 0) . bounds)
  "Like string-hash, but ignores case."
  (string-hash (string-foldcase (apply string-copy string bounds)) bound))

(define (%string-dump string)
  "Returns an association list that describes how STRING is stored."
  ;; Each string has a whole buffer to itself.
  `((string . ,string) (start . 0) (length . ,(string-length string)) (shared . #f)
    (read-only . ,(%string-read-only? string)) (stringbuf-chars . ,(string-copy string))
    (stringbuf-length . ,(string-length string)) (stringbuf-shared . #f)
    (stringbuf-wide . ,(> (string-bytes-per-char string) 1))))

(define* (object->string object #:optional (print write))
  "Returns what (PRINT OBJECT port) writes."
  (call-with-output-string (lambda (port) (print object port))))

;;; Symbols

(define (list->symbol characters)
  "Returns the symbol that the list of CHARACTERS spells."
  (string->symbol (list->string characters)))

(define (symbol . characters)
  "Returns the symbol that the CHARACTERS spell."
  (list->symbol characters))

(define (string-ci->symbol name)
  "Returns the symbol that NAME spells, in lower case if the reader ignores case."
  (string->symbol (if (memq 'case-insensitive (read-options)) (string-downcase name) name)))

(define (symbol-hash symbol)
  "Returns a hash of the name of SYMBOL."
  (string-hash (symbol->string symbol)))

(define (keyword-like-symbol->keyword symbol)
  "Returns the keyword that SYMBOL names after its first character, as in :name."
  (symbol->keyword (string->symbol (substring (symbol->string symbol) 1))))

(define %symbol-functions (make-weak-key-hash-table))

(define %symbol-properties (make-weak-key-hash-table))

(define (%check-symbol who object)
  (if (symbol? object) object (%wrong-type who "symbol" object)))

(define (symbol-fref symbol)
  "Returns the contents of the function slot of SYMBOL."
  (hashq-ref %symbol-functions (%check-symbol "symbol-fref" symbol)))

(define (symbol-fset! symbol value)
  "Stores VALUE in the function slot of SYMBOL."
  (hashq-set! %symbol-functions (%check-symbol "symbol-fset!" symbol) value))

(define (symbol-pref symbol)
  "Returns the property list of SYMBOL."
  (hashq-ref %symbol-properties (%check-symbol "symbol-pref" symbol) '()))

(define (symbol-pset! symbol properties)
  "Replaces the property list of SYMBOL."
  (hashq-set! %symbol-properties (%check-symbol "symbol-pset!" symbol) properties))

(define (symbol-property symbol key)
  "Returns the property KEY of SYMBOL, or #f."
  (assoc-ref (symbol-pref symbol) key))

(define (set-symbol-property! symbol key value)
  "Sets the property KEY of SYMBOL to VALUE."
  (symbol-pset! symbol (assoc-set! (symbol-pref symbol) key value)))

(define (symbol-property-remove! symbol key)
  "Removes the property KEY of SYMBOL."
  (symbol-pset! symbol (assoc-remove! (symbol-pref symbol) key)))
