;; stress: 2000
(use-modules (check) (shapes stack) (tercet fibers) (tercet janet))

(check limit 3)
(check (defined? 'secret) #f)
(check (describe-all 1 1/2 "s" 's #:k '(1) #t #nil (vector) car (expt 2 60))
       '(#:number #:number #:string #:symbol #:keyword #:tuple #:boolean #:nil #:tercet/foreign
                     #:function #:core/s64))
(check (twice (lambda (n) (* n 3/2)) 2) 4.5)
(check (twice (lambda (text) (string-append text "λ")) "") "λλ")
(check (eq? car (twice identity car)) #t)

;; What can change is shared.
(define stack (make-stack))
(for-each (lambda (item) (stack-push! stack item)) '(a (1 "b") 2.5))
(janet-set! stack 0 'z)
(check (list (janet-length stack) (janet-ref stack 1) (janet-keys stack)) '(3 (1 "b") (0 1 2)))
(check (janet->scheme stack) #(z (1 "b") 2.5))
(check (janet-ref (scheme->janet (vector 7)) 0) 7)
(check (hash-ref (janet->scheme (janet-eval "(def t @{:a 1}) (put t :self t)")) #:a) 1)

(check (catch 'janet-error
         (lambda () (stack-push! stack 4))
         (lambda thrown (car (last-pair thrown))))
       '((#:full 3)))
(define mine (list 'mine))
(check (eq? mine (with-exception-handler identity
                   (lambda () (twice (lambda (_) (raise-exception mine)) 1))
                   #:unwind? #t))
       #t)

;; A jump runs each language's cleanups, in order.
(define notes '())
(define (note text) (set! notes (cons text notes)))
(define (wound text thunk) (dynamic-wind (const #f) thunk (lambda () (note text))))
(check (call/cc (lambda (out)
                  (wound "outer"
                         (lambda ()
                           (tidily note (lambda () (wound "inner" (lambda () (out 1)))))))))
       1)
(check (reverse notes) '("inner" "janet" "outer"))

(check (fiber-resume (countdown 2)) 2.0)
(check (wait-for 'message) 'message)
