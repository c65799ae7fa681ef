;;; SRFI 14: the standard character sets, and the procedures that are built on the primitives.

;; The characters of one of Unicode's classes, which the name tells.
(define char-set:lower-case (%unicode-char-set "[\\p{Lowercase}--ªº]"))
(define char-set:upper-case (%unicode-char-set "\\p{Uppercase}"))
(define char-set:title-case (%unicode-char-set "\\p{Lt}"))
(define char-set:letter (%unicode-char-set "\\p{L}"))
(define char-set:digit (%unicode-char-set "\\p{Nd}"))
(define char-set:letter+digit (char-set-union char-set:letter char-set:digit))
(define char-set:graphic (%unicode-char-set "[\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}]"))
(define char-set:printing (char-set-union char-set:graphic char-set:whitespace))
(define char-set:whitespace (%unicode-char-set "[\t-\r\\p{Z}]"))
(define char-set:blank (%unicode-char-set "[\t\\p{Zs}]"))
(define char-set:iso-control (%unicode-char-set "\\p{Cc}"))
(define char-set:punctuation (%unicode-char-set "\\p{P}"))
(define char-set:symbol (%unicode-char-set "\\p{S}"))
(define char-set:designated (%unicode-char-set "\\p{Assigned}"))
(define char-set:hex-digit (string->char-set "0123456789abcdefABCDEF"))
;; The first 128 characters.
(define char-set:ascii (ucs-range->char-set 0 128))
;; No character.
(define char-set:empty (char-set))
;; Every character.
(define char-set:full (char-set-complement (char-set)))

(define (->char-set object)
  "Returns OBJECT, a string, a character or a set, as a set."
  (cond ((char-set? object) object)
        ((string? object) (string->char-set object))
        ((char? object) (char-set object))
        (else (%wrong-type "->char-set" "string, character or character set" object))))

(define (char-set-copy set)
  "Returns a new set with the members of SET."
  (char-set-union set))

(define (char-set-adjoin set . characters)
  "Returns a set of the members of SET and the CHARACTERS."
  (list->char-set characters set))

(define (char-set-delete set . characters)
  "Returns a set of the members of SET other than the CHARACTERS."
  (char-set-difference set (list->char-set characters)))

(define (char-set-diff+intersection set . others)
  "Returns a set of the members of SET that are in none of the OTHERS, and a set of the rest."
  (let ((others (apply char-set-union others)))
    (values (char-set-difference set others) (char-set-intersection set others))))

;;; Iteration

(define (end-of-char-set? cursor)
  "Returns whether CURSOR is past the last member of its set."
  (not cursor))

(define (char-set-fold combine initial set)
  "Folds (COMBINE character result) over the members of SET, in order."
  (string-fold combine initial (char-set->string set)))

(define (char-set-for-each procedure set)
  "Calls PROCEDURE on each member of SET, in order."
  (string-for-each procedure (char-set->string set)))

(define (char-set-map procedure set)
  "Returns a set of the results of PROCEDURE on the members of SET."
  (string->char-set (string-map procedure (char-set->string set))))

(define* (char-set-filter keep? set #:optional (base char-set:empty))
  "Returns a set of the members of SET that satisfy KEEP?, and those of BASE."
  (string->char-set (string-filter keep? (char-set->string set)) base))

(define* (char-set-unfold stop? character next seed #:optional (base char-set:empty))
  "Returns a set of the members of BASE and the CHARACTER of each seed before one that is STOP?."
  (string->char-set (string-unfold stop? character next seed) base))

(define (char-set-count counts? set)
  "Returns how many members of SET satisfy COUNTS?."
  (string-count (char-set->string set) counts?))

(define (char-set-any test set)
  "Returns the first true result of TEST on a member of SET, or #f."
  (string-any test (char-set->string set)))

(define (char-set-every test set)
  "Returns #f if TEST fails on a member of SET, or else its last result."
  (string-every test (char-set->string set)))

;;; Updates in place

(define (char-set-adjoin! set . characters)
  "Adds the CHARACTERS to SET, and returns it."
  (list->char-set! characters set))

(define (char-set-delete! set . characters)
  "Removes the CHARACTERS from SET, and returns it."
  (char-set-difference! set (list->char-set characters)))

(define (char-set-complement! set)
  "Gives SET just the characters that it lacks, and returns it."
  (%char-set-assign! set (char-set-complement set)))

(define (char-set-union! set . others)
  "Adds the members of the OTHERS to SET, and returns it."
  (%char-set-assign! set (apply char-set-union set others)))

(define (char-set-intersection! set . others)
  "Keeps the members of SET that are in all the OTHERS, and returns it."
  (%char-set-assign! set (apply char-set-intersection set others)))

(define (char-set-difference! set . others)
  "Removes the members of the OTHERS from SET, and returns it."
  (%char-set-assign! set (apply char-set-difference set others)))

(define (char-set-xor! set . others)
  "Gives SET the characters that are in an odd number of the sets, and returns it."
  (%char-set-assign! set (apply char-set-xor set others)))

(define (char-set-diff+intersection! set other . more)
  "Stores the results of char-set-diff+intersection in SET and OTHER, and returns them."
  (receive (outside inside) (apply char-set-diff+intersection set other more)
    (values (%char-set-assign! set outside) (%char-set-assign! other inside))))

(define (list->char-set! characters set)
  "Adds the list of CHARACTERS to SET, and returns it."
  (%char-set-assign! set (list->char-set characters set)))

(define (string->char-set! string set)
  "Adds the characters of STRING to SET, and returns it."
  (%char-set-assign! set (string->char-set string set)))

(define (ucs-range->char-set! start end strict? set)
  "Adds the characters from code START up to END to SET, and returns it."
  (%char-set-assign! set (ucs-range->char-set start end strict? set)))

(define (char-set-filter! keep? source set)
  "Adds the members of SOURCE that satisfy KEEP? to SET, and returns it."
  (%char-set-assign! set (char-set-filter keep? source set)))

(define (char-set-unfold! stop? character next seed set)
  "Adds the CHARACTER of each seed before one that is STOP? to SET, and returns it."
  (%char-set-assign! set (char-set-unfold stop? character next seed set)))
