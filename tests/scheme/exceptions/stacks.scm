;;; Stacks as objects, and continuation barriers.
;; stress: 500

(use-modules (check) (system vm frame))

(define (names stack)
  (map (lambda (index) (frame-procedure-name (stack-ref stack index))) (iota 2)))

(define (inner take) (list (take)))
(define (outer take) (car (inner take)))

(check (names (outer (lambda () (make-stack #t)))) '(inner outer))
(check (names (make-stack (outer (lambda () (call/cc identity))))) '(inner outer))
(check (stack-id (start-stack 'mine (make-stack #t))) 'mine)
(check (frame-procedure-name (stack-ref (outer (lambda () (make-stack #t inner))) 0)) 'outer)
(check (names (make-stack (stack-ref (outer (lambda () (make-stack #t))) 0))) '(inner outer))

;; A frame has the variables that its code will use again, and never another's value for one.
(define (here) (stack-ref (make-stack #t) 1))
(define (frame-with kept dead . more)
  (let* ((total (+ kept 1)) (frame (here)))
    (set! total (+ total 1))
    (list frame kept more (lambda () total))))

(let* ((results (frame-with 1 2 3 4)) (frame (car results)))
  (check (frame-call-representation frame) '(frame-with 1 _ 3 4))
  (check (map binding-name (frame-bindings frame)) '(kept more total))
  (check (frame-lookup-binding frame 'dead) #f)
  (check (frame-object-name frame 1) 'kept)
  (binding-set! (frame-lookup-binding frame 'total) 10)
  (check ((last results)) 10)
  (check-error misc-error (binding-set! (frame-lookup-binding frame 'kept) 0))
  (check (with-output-to-string (lambda () (display-application frame))) "(frame-with 1 _ 3 4)"))

(define (second-of a b) b)
(define (reuses-slot x) (second-of (+ x 1) (here)))
(check (frame-arguments (reuses-slot 1)) '(_))

(define clauses (case-lambda ((a) (cons (here) a)) ((b c) (list (here) b c))))
(check (frame-arguments (car (clauses 1))) '(1))
(check (frame-arguments (car (clauses 2 3))) '(2 3))

(define (closing-over secret) (lambda* (#:key size) (list (here) secret size)))
(let ((frame (car ((closing-over 'word) #:size 2))))
  (check (frame-environment frame) '((size . 2) (secret . word)))
  (check (frame-arguments frame) '(#:size 2)))

(check (call/cc (lambda (leave)
                  (with-continuation-barrier
                   (lambda () (catch 'misc-error (lambda () (leave 'left)) (const 'stopped))))))
       'stopped)
(check (with-error-to-string (lambda () (with-continuation-barrier (lambda () (error "Oops")))))
       "Oops\n")
