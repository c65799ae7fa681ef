;; stress: 200
(use-modules (check) (tercet fibers))

(define counter
  (make-fiber (lambda () (let next ((total 0)) (next (+ total (fiber-yield total)))))))
(check (map (lambda (n) (fiber-resume counter n)) '(0 1 2 3)) '(0 1 3 6))
(check (fiber-status counter) 'pending)
(check (current-fiber) #f)

;; A switch runs no winder, and an end runs each once.
(define log '())
(define (logging thunk)
  (dynamic-wind (lambda () (set! log (cons 'in log))) thunk (lambda () (set! log (cons 'out log)))))
(define wound (make-fiber (lambda () (logging (lambda () (fiber-yield 1) (fiber-signal 'user0 2))))
                          '(yield user0)))
(check (fiber-resume wound) 1)
(check log '(in))
(check (fiber-resume wound) 2)
(check log '(out in))
(check (fiber-resumable? wound) #f)

;; An exception stops at the mask, or else is raised again in the resumer.
(check (fiber-resume (make-fiber (lambda () (raise-exception 'bad)) '(error))) 'bad)
(check (catch 'wrong-type-arg
         (lambda () (fiber-resume (make-fiber (lambda () (car 1)))))
         (lambda (key . _) key))
       'wrong-type-arg)
(define guarded
  (make-fiber (lambda () (with-exception-handler list (lambda () (fiber-yield)) #:unwind? #t))))
(fiber-resume guarded)
(check (fiber-cancel guarded 'stop) '(stop))

;; A fiber has its maker's parameters, and its own bindings stay inside it.
(define colour (make-parameter 'red))
(define coloured
  (parameterize ((colour 'green))
    (make-fiber (lambda ()
                  (fiber-yield (colour))
                  (parameterize ((colour 'blue)) (fiber-yield (colour)))))))
(check (fiber-resume coloured) 'green)
(check (fiber-resume coloured) 'blue)
(check (colour) 'red)

;; A jump out of a fiber ends it.
(set! log '())
(define left #f)
(check (call/cc (lambda (out)
                  (set! left (make-fiber (lambda () (logging (lambda () (out 'jumped))))))
                  (fiber-resume left)))
       'jumped)
(check (list log (fiber-resumable? left)) '((out in) #f))
(check (call-with-prompt 'tag
         (lambda () (fiber-resume (make-fiber (lambda () (abort-to-prompt 'tag 5)))))
         (lambda (_ n) n))
       5)

(check (catch #t fiber-yield (lambda (key . _) key)) 'misc-error)

(define (depth n) (if (zero? n) 0 (+ 1 (depth (- n 1)))))
(define small (make-fiber (lambda () (depth 100000)) '(error)))
(set-fiber-stack-limit! small 1000)
(check (exception-kind (fiber-resume small)) 'stack-overflow)
