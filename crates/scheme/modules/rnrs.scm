;;; R6RS: the composite library.

(define-module (rnrs)
  #:version (6)
  #:use-module ((tercet private) #:select (%mark-replacements! %replacements)))

(define (adopt! name)
  (let ((part (resolve-interface (cons 'rnrs name))))
    (module-for-each (lambda (name variable)
                       (module-add! (module-public-interface (current-module)) name variable))
                     part)
    (%mark-replacements! (current-module) (%replacements part))))

(for-each adopt!
          '((base) (arithmetic bitwise) (arithmetic fixnums) (arithmetic flonums) (bytevectors)
            (conditions) (control) (enums) (exceptions) (files) (hashtables) (io ports) (io simple)
            (lists) (programs) (records inspection) (records procedural) (records syntactic)
            (sorting) (syntax-case) (unicode)))
