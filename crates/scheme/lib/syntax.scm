;;; Derived syntax.

(define-syntax define-syntax-rule
  (syntax-rules ()
    ((_ (name . pattern) template)
     (define-syntax name (syntax-rules () ((_ . pattern) template))))
    ((_ (name . pattern) documentation template)
     (define-syntax name (syntax-rules () documentation ((_ . pattern) template))))))

(define-syntax define-public
  (syntax-rules ()
    ((_ (name . parameters) body ...) (begin (export name) (define (name . parameters) body ...)))
    ((_ name value) (begin (export name) (define name value)))))

(define-syntax receive
  (syntax-rules ()
    ((_ parameters producer body ...)
     (call-with-values (lambda () producer) (lambda parameters body ...)))))

(define-syntax let*-values
  (syntax-rules ()
    ((_ () body ...) (let () body ...))
    ((_ ((parameters producer) binding ...) body ...)
     (receive parameters producer (let*-values (binding ...) body ...)))))

(define-syntax let-values
  (syntax-rules ()
    ((_ (binding) body ...) (let*-values (binding) body ...))
    ((_ (binding ...) body ...) (%let-values (binding ...) () body ...))))

;; Each producer is put in a thunk first, outside the scope of all the new names.
(define-syntax %let-values
  (syntax-rules ()
    ((_ () ((parameters thunk) ...) body ...)
     (let*-values ((parameters (thunk)) ...) body ...))
    ((_ ((parameters producer) binding ...) (done ...) body ...)
     (let ((thunk (lambda () producer)))
       (%let-values (binding ...) (done ... (parameters thunk)) body ...)))))

(define-syntax define-values
  (lambda (form)
    (define (define-all parameters names producer)
      (with-syntax ((parameters parameters)
                    ((name ...) names)
                    ((index ...) (iota (length names)))
                    (producer producer))
        #'(begin
            (define results (receive parameters producer (vector name ...)))
            (define name (vector-ref results index)) ...)))
    (syntax-case form ()
      ((_ (name ...) producer) (define-all #'(name ...) #'(name ...) #'producer))
      ((_ (name ... . rest) producer)
       (define-all #'(name ... . rest) #'(name ... rest) #'producer)))))

(define-syntax with-syntax
  (syntax-rules ()
    ((_ ((pattern value) ...) body ...)
     (syntax-case (list value ...) ()
       ((pattern ...) (let () body ...))))))

(define-syntax quasisyntax
  (lambda (form)
    ;; The with-syntax bindings for the unsyntax forms, latest first.
    (define bindings '())
    (define (hoist expression spliced?)
      (let* ((name (car (generate-temporaries '(#f))))
             (pattern (if spliced? (list name #'(... ...)) name)))
        (set! bindings (cons (list pattern expression) bindings))
        pattern))
    (define (walk template level)
      (syntax-case template (quasisyntax unsyntax unsyntax-splicing)
        ((unsyntax expression) (= level 0) (hoist #'expression #f))
        (((unsyntax-splicing expression) . rest)
         (= level 0)
         (let ((spliced (hoist #'expression #t)))
           (append spliced (walk #'rest level))))
        ((unsyntax inner) (list #'unsyntax (walk #'inner (- level 1))))
        ((unsyntax-splicing inner) (list #'unsyntax-splicing (walk #'inner (- level 1))))
        ((quasisyntax inner) (list #'quasisyntax (walk #'inner (+ level 1))))
        ((first . rest)
         (let ((head (walk #'first level)))
           (cons head (walk #'rest level))))
        (#(item ...) (list->vector (walk #'(item ...) level)))
        (other #'other)))
    (syntax-case form ()
      ((_ template)
       (let ((plain (walk #'template 0)))
         (list #'with-syntax (reverse bindings) (list #'syntax plain)))))))

(define-syntax identifier-syntax
  (syntax-rules (set!)
    ((_ template)
     (lambda (form)
       (syntax-case form ()
         ((_ . operands) #'(template . operands))
         (_ #'template))))
    ((_ (name template) ((set! target value) assignment))
     (make-variable-transformer
      (lambda (form)
        (syntax-case form (set!)
          ((set! target value) #'assignment)
          ((name . operands) #'(template . operands))
          (name #'template)))))))

(define-syntax define-macro
  (syntax-rules ()
    ((_ (name . parameters) body ...) (define-macro name (lambda parameters body ...)))
    ((_ name transformer)
     (define-syntax name
       (let ((procedure transformer))
         (lambda (form)
           (datum->syntax form (apply procedure (cdr (syntax->datum form))))))))))
