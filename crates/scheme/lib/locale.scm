;;; Locales. There are only C and C.UTF-8, which differ in nothing but their encoding.

(define %locale-categories
  `((,LC_CTYPE . "LC_CTYPE") (,LC_NUMERIC . "LC_NUMERIC") (,LC_TIME . "LC_TIME")
    (,LC_COLLATE . "LC_COLLATE") (,LC_MONETARY . "LC_MONETARY") (,LC_MESSAGES . "LC_MESSAGES")))

;; The usual name of the locale called NAME, or #f if there is none.
(define (%locale-named name)
  (cond ((member name '("C" "POSIX")) "C")
        ((member (string-downcase name) '("c.utf-8" "c.utf8")) name)
        (else #f)))

(define (%locale-from-environment category)
  (let ((names (filter-map %preference
                           (list "LC_ALL" (assv-ref %locale-categories category) "LANG"))))
    (or (%locale-named (or (find (negate string-null?) names) "C")) "C.UTF-8")))

;; Each category with its locale's name.
(define %current-locale
  (map (lambda (category) (cons category (%locale-from-environment category)))
       (map car %locale-categories)))

(define (%set-default-encoding! encoding)
  (fluid-set! %default-port-encoding encoding)
  (for-each (lambda (port) (when (file-port? port) (set-port-encoding! port encoding)))
            (list (current-input-port) (current-output-port) (current-error-port))))

(define* (setlocale category #:optional name)
  "Returns the name of the locale of CATEGORY, after setting it to NAME if that is given. The empty
name stands for what the environment asks for."
  (let ((entries (filter (lambda (entry) (memv category (list LC_ALL (car entry))))
                         %current-locale)))
    (when (or (null? entries) (and name (not (string-null? name)) (not (%locale-named name))))
      (%system-error "setlocale" EINVAL))
    (when name
      (for-each (lambda (entry)
                  (set-cdr! entry (or (%locale-named name) (%locale-from-environment (car entry)))))
                entries)
      (when (assv LC_CTYPE entries)
        (%set-default-encoding! (if (equal? (%locale-named name) "C") "ANSI_X3.4-1968" "UTF-8"))))
    (if (apply string=? (cdar entries) (map cdr entries))
        (cdar entries)
        (string-join (map (lambda (entry)
                            (string-append (assv-ref %locale-categories (car entry)) "="
                                           (cdr entry)))
                          entries)
                     ";"))))

;; Messages are never translated in these locales, so the settings are only remembered.
(define %message-settings (make-hash-table))

(define (%message-setting key value default)
  (when value (hash-set! %message-settings key value))
  (hash-ref %message-settings key default))

(define* (gettext message #:optional domain category)
  "Returns MESSAGE."
  message)

(define* (ngettext singular plural count #:optional domain category)
  "Returns SINGULAR if COUNT is 1, and otherwise PLURAL."
  (if (= count 1) singular plural))

(define* (textdomain #:optional domain)
  "Returns the default domain of messages, after setting it to DOMAIN if that is given."
  (%message-setting 'domain domain "messages"))

(define* (bindtextdomain domain #:optional directory)
  "Returns the directory of DOMAIN's catalogues, after setting it to DIRECTORY if that is given."
  (%message-setting (cons 'directory domain) directory "/usr/share/locale"))

(define* (bind-textdomain-codeset domain #:optional encoding)
  "Returns the encoding of DOMAIN's messages or #f, after setting it to ENCODING if that is given."
  (%message-setting (cons 'encoding domain) encoding #f))
