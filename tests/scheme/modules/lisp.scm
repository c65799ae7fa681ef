;; stress: 2000
;;; Scheme imports Lisp's files, and evaluates its text.

(use-modules (check) (shapes queue) (shapes units) (tercet lisp) (ice-9 threads))

(check *limit* 2)
(check (centimetres 2) 5.0)
(check (map defined? '(queue-backward with-queue)) '(#f #f))

(define queue (enqueue (enqueue (make-queue) 'a) #:b))
(check (items queue) '(a #:b))
(check (object->string queue) "#<lisp #S(QUEUE :BACKWARD (:B A))>")
(check (kinds #f '() (if #f #f) #:k 'a 1.5)
       '(#:nothing #:nothing #:nothing #:key name double-float))
(check (round-p 'circle) #t)
(check (if (round-p 'square) 'yes 'no) 'no)
(check (call-with-values (lambda () (halve 7)) list) '(3 1))
(check (twice (lambda (x) (cons 0 x)) '(1)) '(0 0 1))
(check (twice identity car) car)

(define width 3)
(check (lisp-eval "(list (* width 1.5) '|Mixed| (vector 'a) '(1 . 2))") '(4.5 Mixed #(a) (1 . 2)))
(check (lisp-eval "(make-array 3 :element-type 'character :initial-element #\\a :fill-pointer 2)")
       "aa")
(define table (lisp-eval "(let ((it (make-hash-table))) (setf (gethash :a it) '(1)) it)"))
(check (hash-ref (lisp->scheme table) #:a) '(1))
(check ((lisp-eval "#'hash-table-count") (scheme->lisp (lisp->scheme table))) 1)

;; Each side catches the other's errors, and its own when they come back.
(check-error lisp-error (enqueue queue 'c))
(check-error wrong-type-arg (halve 'a))
(check-error read-error (lisp-eval "(a"))
(check (guard (error (#t (error-object? error))) (enqueue queue 'c)) #t)
(check (fails-p (lambda () (car 1))) #t)
(check (fails-p (lambda () (enqueue queue 'c))) #:full)
(check (fails-p (lambda () (catch #t (lambda () (enqueue queue 'c)) throw))) #:full)
(check (fails-p (lambda () (false-if-exception (enqueue queue 'c)))) #nil)
(check (guard (object ((eq? object queue) 'same)) (twice raise queue)) 'same)
(check-error mine (twice (lambda (x) (throw 'mine x)) 1))

;; A guard that does not apply goes back to where the error was.
(define cleanups 0)
(check-error lisp-error
             (guard (error ((number? error) error))
               (tidily (lambda (_) (set! cleanups (+ cleanups 1))) (lambda () (enqueue queue 'c)))))
(check cleanups 1)

;; Threads share a variable's global value, but not its bindings.
(define (in-thread thunk) (join-thread (call-with-new-thread thunk)))
(check (lisp-eval "(defvar *depth* 0)") '*depth*)
(define rebinding
  (lisp-eval "(lambda (in-thread)
                (let ((*depth* 5))
                  (list (funcall in-thread (lambda () (ignore-errors (car *depth*)) (incf *depth*)))
                        *depth*)))"))
(check (rebinding in-thread) '(1 5))
(check (lisp-eval "*depth*") 1)
