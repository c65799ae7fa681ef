;;; Every built-in has documentation, and every procedure and macro has a signature.

(use-modules (check)
             (tercet repl names)
             ((tercet private) #:select (%available-modules)))

(set! %load-path '())

(define interfaces
  (filter-map (lambda (text)
                (and (not (string-prefix? "(system foreign" text))
                     (resolve-interface (call-with-input-string text read))))
              (cons "(guile)" (%available-modules))))

(define (vague? signature)
  (member "_" (cdr (string-split (string-trim-right signature #\)) #\space))))

(define (described? name variable)
  (let ((object (variable-ref variable))
        (uses (signatures name variable)))
    (and (documentation variable)
         (cond ((procedure? object) (and (pair? uses) (not (any vague? uses))))
               ((macro? object) (pair? uses))
               (else #t)))))

(define foreign
  (filter-map (lambda (name) (false-if-exception (resolve-interface name)))
              '((system foreign) (system foreign-library))))

(define (undescribed interface)
  (filter identity
          (module-map (lambda (name variable) (and (not (described? name variable)) name))
                      interface)))

(check (> (length interfaces) 100) #t)
(check (append-map undescribed (append interfaces foreign)) '())
