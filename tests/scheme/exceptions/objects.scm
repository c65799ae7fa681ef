;;; Exception objects, and how they meet throw and catch.
;; stress: 2000

(use-modules (check) (ice-9 exceptions) ((srfi srfi-35) #:prefix c:))

(define-syntax-rule (raised expression)
  (with-exception-handler identity (lambda () expression) #:unwind? #t))

(define-exception-type &too-big &error make-too-big too-big? (size too-big-size))

(define both (make-exception (make-too-big 9) (make-exception-with-message "big")))
(check (map (lambda (test) (test both)) (list too-big? error? warning?)) '(#t #t #f))
(check (list (too-big-size both) (exception-message both)) '(9 "big"))
(check (catch #t (lambda () (raise-exception both)) list) (list '%exception both))
(check (raised (with-exception-handler (const 'warned) (lambda () (raise-exception both))
                 #:unwind? #t #:unwind-for-type &warning))
       both)
(check (c:condition-ref both 'size) 9)

(define thrown (raised (scm-error 'out-of-range "who" "Bad: ~S" '(1) #f)))
(check (list (assertion-failure? thrown) (exception-origin thrown) (exception-irritants thrown))
       '(#t "who" (1)))
(check (exception-kind (make-exception thrown (make-warning))) 'out-of-range)
(check (undefined-variable-error? (raised (eval 'nowhere (current-module)))) #t)
(check (syntax-error-form (raised (eval '(let x) (current-module)))) '(let x))
(check (non-continuable-error? (raised (with-exception-handler noop (lambda () (error "x"))))) #t)
(check (catch 'quit (lambda () (exit 3)) list) '(quit 3))

(define (printed key . arguments)
  (call-with-output-string (lambda (port) (print-exception port #f key arguments))))

(check (printed 'misc-error "f" "Bad ~A" '(egg) #f) "In procedure f: Bad egg\n")
(check (printed 'mine 1) "Throw to key `mine' with args `(1)'.\n")
(set-exception-printer! 'mine (lambda (port key arguments default) (display arguments port)))
(check (printed 'mine 1) "(1)\n")

;; A continuation brings its own handlers, and finds those of the place that resumes it.
(define paused
  (catch 'outer
    (lambda ()
      (call-with-prompt 'pause
        (lambda () (catch 'inner (lambda () (throw (abort-to-prompt 'pause))) list))
        identity))
    (const 'stale)))

(check (paused 'inner) '(inner))
(check (catch 'outer (lambda () (paused 'outer)) (const 'fresh)) 'fresh)

;; A throw handler runs where the throw was, inside the catches that it has passed.
(check (with-throw-handler 'a
         (lambda () (catch 'b (lambda () (throw 'a)) list))
         (lambda _ (throw 'b)))
       '(b))
