;;; Text and numbers by locale. All the locales that there are follow the rules of C.

(define-module (ice-9 i18n)
  #:use-module ((tercet private)
                #:select (%abbreviated %day-names %locale-from-environment %locale-named
                          %month-names %plain-number %system-error %time-shorthand %wrong-type))
  #:export (%global-locale char-locale-ci<? char-locale-ci=? char-locale-ci>? char-locale-downcase
            char-locale-titlecase char-locale-upcase char-locale<? char-locale>? locale-am-string
            locale-date+time-format locale-date-format locale-day locale-day-short
            locale-decimal-point locale-digit-grouping locale-encoding locale-era
            locale-era-date+time-format locale-era-date-format locale-era-time-format
            locale-era-year locale-monetary-decimal-point locale-monetary-grouping
            locale-monetary-negative-sign locale-monetary-positive-sign
            locale-monetary-thousands-separator locale-month locale-month-short locale-no-regexp
            locale-pm-string locale-string->inexact locale-string->integer
            locale-thousands-separator locale-time+am/pm-format locale-time-format locale-yes-regexp
            locale? make-locale number->locale-string string-locale-ci<? string-locale-ci=?
            string-locale-ci>? string-locale-downcase string-locale-titlecase string-locale-upcase
            string-locale<? string-locale>?))

;; A locale is a set of conventions for text.
(define-record-type locale
  (new-locale character-type)
  locale?
  ;; The name of the locale for LC_CTYPE, or #f for whatever setlocale has chosen.
  (character-type character-type))

;; The locale that stands for the process's own.
(define %global-locale (new-locale #f))

(define* (make-locale categories name #:optional (base %global-locale))
  "Returns a locale like BASE, but with the one called NAME for a category or a list of them."
  (let ((name (if (string-null? name) (%locale-from-environment LC_CTYPE) (%locale-named name)))
        (categories (if (list? categories) categories (list categories))))
    (unless name (%system-error "make-locale" ENOENT))
    (new-locale (if (or (memv LC_ALL categories) (memv LC_CTYPE categories))
                    name
                    (or (character-type base) (setlocale LC_CTYPE))))))

(define* (locale-encoding #:optional (locale %global-locale))
  "Returns the name of the encoding of LOCALE."
  (if (string=? (or (character-type locale) (setlocale LC_CTYPE)) "C") "ANSI_X3.4-1968" "UTF-8"))

;; Defines NAME to take a locale after its PARAMETERS, which makes no difference.
(define-syntax-rule (define-invariant (name parameter ...) result)
  (define* (name parameter ... #:optional (locale %global-locale))
    (unless (locale? locale) (%wrong-type (symbol->string 'name) "locale" locale))
    result))

;; Compares two strings or characters in a locale's order, which here is that of their codes.
(define-invariant (string-locale<? a b) (string<? a b))
(define-invariant (string-locale>? a b) (string>? a b))
(define-invariant (string-locale-ci<? a b) (string-ci<? a b))
(define-invariant (string-locale-ci>? a b) (string-ci>? a b))
(define-invariant (string-locale-ci=? a b) (string-ci=? a b))
(define-invariant (char-locale<? a b) (char<? a b))
(define-invariant (char-locale>? a b) (char>? a b))
(define-invariant (char-locale-ci<? a b) (char-ci<? a b))
(define-invariant (char-locale-ci>? a b) (char-ci>? a b))
(define-invariant (char-locale-ci=? a b) (char-ci=? a b))

;; Changes the case of a character or a string, in the same way for every locale.
(define-invariant (char-locale-downcase char) (char-downcase char))
(define-invariant (char-locale-upcase char) (char-upcase char))
(define-invariant (char-locale-titlecase char) (char-titlecase char))
(define-invariant (string-locale-downcase string) (string-downcase string))
(define-invariant (string-locale-upcase string) (string-upcase string))
(define-invariant (string-locale-titlecase string) (string-titlecase string))

;; Returns the English name, whole or short, of a day or a month. They count from 1.
(define-invariant (locale-day day) (list-ref %day-names (- day 1)))
(define-invariant (locale-day-short day) (%abbreviated (locale-day day)))
(define-invariant (locale-month month) (list-ref %month-names (- month 1)))
(define-invariant (locale-month-short month) (%abbreviated (locale-month month)))

;; Returns the convention that the name tells, as the C locale has it.
(define-invariant (locale-am-string) "AM")
(define-invariant (locale-pm-string) "PM")
(define-invariant (locale-date+time-format) (%time-shorthand #\c))
(define-invariant (locale-date-format) (%time-shorthand #\x))
(define-invariant (locale-time-format) (%time-shorthand #\X))
(define-invariant (locale-time+am/pm-format) (%time-shorthand #\r))
(define-invariant (locale-era) "")
(define-invariant (locale-era-year) "")
(define-invariant (locale-era-date-format) "")
(define-invariant (locale-era-date+time-format) "")
(define-invariant (locale-era-time-format) "")
(define-invariant (locale-decimal-point) ".")
(define-invariant (locale-thousands-separator) "")
(define-invariant (locale-digit-grouping) '())
(define-invariant (locale-monetary-decimal-point) "")
(define-invariant (locale-monetary-thousands-separator) "")
(define-invariant (locale-monetary-grouping) '())
(define-invariant (locale-monetary-positive-sign) "")
(define-invariant (locale-monetary-negative-sign) "")
(define-invariant (locale-yes-regexp) "^[yY]")
(define-invariant (locale-no-regexp) "^[nN]")

(define* (number->locale-string number #:optional (decimals #t) locale)
  "Returns NUMBER with DECIMALS digits after the point or, for #t, as many as it needs."
  (%plain-number number decimals))

;; The number that PARSE makes of the longest start of TEXT, after any spaces, that has only SIGNS
;; and digits in BASE, and the length of that start.
(define (leading-number text signs base parse)
  (let* ((skip (lambda (skipped? start)
                 (or (string-skip text skipped? start) (string-length text))))
         (start (skip char-whitespace? 0)))
    (let shorten ((end (skip (lambda (char)
                               (or (string-index signs char) (string->number (string char) base)))
                             start)))
      (cond ((= end start) (values #f 0))
            ((string->number (substring text start end) base)
             => (lambda (number) (values (parse number) end)))
            (else (shorten (- end 1)))))))

(define* (locale-string->integer text #:optional (base 10) locale)
  "Returns the integer at the start of TEXT, or #f, and how many characters it takes."
  (leading-number text "+-" base identity))

(define* (locale-string->inexact text #:optional locale)
  "Returns the real number at the start of TEXT, or #f, and how many characters it takes."
  (leading-number text "+-.eE" 10 inexact))
