;;; What (system vm program) tells of procedures.
;; stress: 200

(use-modules (check) (system vm program))

(define (make-account owner balance)
  (define* (deposit amount #:optional note #:key fee . more)
    "Adds AMOUNT."
    (set! balance (+ balance amount))
    (cons owner balance))
  deposit)

(define deposit (make-account 'ann 10))
(define either (case-lambda ((a) a) ((b c . d) d)))

(check (map program? (list deposit car 'car (make-procedure-with-setter car cdr)))
       '(#t #t #f #f))
(check (map program-name (list deposit car (lambda () 1))) '(deposit car #f))
(check (program-documentation deposit) "Adds AMOUNT.")
(check-error wrong-type-arg (program-name 'deposit))

;;; Arities

(define (summary arity)
  (map (lambda (part) (part arity))
       (list arity:nreq arity:nopt arity:rest? arity:kw arity:allow-other-keys?)))

(check (map summary (program-arities deposit)) '((1 1 #t ((#:fee . 4)) #f)))
(check (map summary (program-arities either)) '((1 0 #f () #f) (2 0 #t () #f)))
(check (map summary (program-arities cons)) '((2 0 #f () #f)))
(check (program-arities (case-lambda)) '())
(check (program-arguments-alist deposit)
       '((required amount) (optional note) (keyword (#:fee . 4)) (allow-other-keys? . #f)
         (rest . more)))

(let* ((arities (program-arities either))
       (middle (arity:start (cadr arities)))
       (range (program-address-range either)))
  (check (arity:end (car arities)) middle)
  (check (arity:end (cadr arities)) (- (cdr range) (program-code either)))
  (check (program-arity either middle) (cadr arities))
  (check (program-lambda-list either) '(a))
  (check (program-lambda-list either middle) '(b c . d))
  (check (program-arity either 10000) #f))

;;; Variables

(check (program-free-variables deposit) '(10 ann))
(check (program-num-free-variables deposit) 2)
(program-free-variable-set! deposit 0 100)
(check (deposit 1) '(ann . 101))
(check (program-free-variable-ref deposit 0) 101)
(check-error misc-error (program-free-variable-set! deposit 1 'bob))
(check-error out-of-range (program-free-variable-ref deposit 2))
(check (map (lambda (it) (list (binding:name it) (binding:boxed? it) (binding:index it)))
            (list-head (program-bindings make-account) 2))
       '((owner #f 1) (balance #t 2)))

;; These hold addresses and stacks.
(for-each (lambda (trampoline)
            (check (program-free-variables trampoline) '())
            (check (program-sources trampoline) '())
            (check-error out-of-range (program-free-variable-set! trampoline 0 0)))
          (list car
                (call/cc identity)
                (call-with-prompt 'tag (lambda () (abort-to-prompt 'tag)) identity)))

;;; Sources

(let ((sources (program-sources deposit)))
  (check (basename (source:file (car sources))) "programs.scm")
  (check (map (lambda (part) (part (car sources))) (list source:addr source:line source:column))
         '(0 6 2))
  (check (delete-duplicates (map source:line-for-user sources)) '(7 9 10))
  (check (program-source deposit (+ (source:addr (cadr sources)) 1)) (cadr sources)))
