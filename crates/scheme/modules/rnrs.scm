;;; R6RS: the composite library.

(define-module (rnrs)
  #:version (6))

(define (adopt! name)
  (let ((own (module-public-interface (current-module))))
    (module-for-each (lambda (name variable)
                       (module-add! own name variable)
                       ((@ (tercet private) %mark-replacement!) own name))
                     (resolve-interface (cons 'rnrs name)))))

(for-each adopt!
          '((base) (arithmetic bitwise) (arithmetic fixnums) (arithmetic flonums) (bytevectors)
            (conditions) (control) (enums) (exceptions) (files) (hashtables) (io ports) (io simple)
            (lists) (programs) (records inspection) (records procedural) (records syntactic)
            (sorting) (syntax-case) (unicode)))
