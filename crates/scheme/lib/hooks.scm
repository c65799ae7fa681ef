;;; Hooks: lists of procedures that are called together.

(define %hook (%make-record-type 'hook '(arity procedures)))

(define* (make-hook #:optional (arity 0))
  "Returns an empty hook for procedures that take ARITY arguments."
  (unless (and (exact-integer? arity) (>= arity 0)) (%wrong-type "make-hook" "count" arity))
  (%make-struct %hook arity '()))

(define (hook? object)
  "Returns whether OBJECT is a hook."
  (%instance? object %hook))

(define (%hook-procedures who hook)
  (if (hook? hook) (struct-ref hook 1) (%wrong-type who "hook" hook)))

(define (hook->list hook)
  "Returns the procedures in HOOK."
  (list-copy (%hook-procedures "hook->list" hook)))

(define (hook-empty? hook)
  "Returns whether HOOK has no procedures."
  (null? (%hook-procedures "hook-empty?" hook)))

(define* (add-hook! hook procedure #:optional last?)
  "Makes PROCEDURE the first in HOOK, or the last if LAST?."
  (let ((others (delq procedure (%hook-procedures "add-hook!" hook))))
    (unless (and (procedure? procedure)
                 (let ((arity (procedure-minimum-arity procedure)) (count (struct-ref hook 0)))
                   (and (<= (car arity) count)
                        (or (caddr arity) (<= count (+ (car arity) (cadr arity)))))))
      (%wrong-type "add-hook!" "procedure with the hook's arity" procedure))
    (struct-set! hook 1 (if last? (append others (list procedure)) (cons procedure others)))))

(define (remove-hook! hook procedure)
  "Takes PROCEDURE out of HOOK."
  (struct-set! hook 1 (delq procedure (%hook-procedures "remove-hook!" hook))))

(define (reset-hook! hook)
  "Takes every procedure out of HOOK."
  (%hook-procedures "reset-hook!" hook)
  (struct-set! hook 1 '()))

(define (run-hook hook . arguments)
  "Calls each procedure in HOOK with ARGUMENTS."
  (let ((procedures (%hook-procedures "run-hook" hook)))
    (unless (= (length arguments) (struct-ref hook 0))
      (scm-error 'misc-error "run-hook" "Hook ~S requires ~A arguments"
                 (list hook (struct-ref hook 0)) #f))
    (for-each (lambda (procedure) (apply procedure arguments)) procedures)))

;; A hook that is run after a major collection.
(define after-gc-hook
  (let ((hook (make-hook)))
    (define (run) (run-hook hook))
    (%set-collection-hook! (lambda () (system-async-mark run)))
    hook))
