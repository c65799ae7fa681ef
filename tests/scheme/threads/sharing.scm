;;; What threads share, and what each has of its own.
;; stress: 2000

(use-modules (check) (ice-9 threads) (ice-9 atomic) (ice-9 futures))

;; A thread that waits holds up no collection, and finds its data afterwards.
(define gate (make-mutex))
(lock-mutex gate)
(define waiter (begin-thread (let ((own (iota 5))) (lock-mutex gate) own)))
(gc)
(unlock-mutex gate)
(check (join-thread waiter) '(0 1 2 3 4))

(define (tree depth) (if (zero? depth) 1 (cons (tree (- depth 1)) (tree (- depth 1)))))
(define (leaves tree) (if (pair? tree) (+ (leaves (car tree)) (leaves (cdr tree))) tree))
(define shelf (make-vector 4 #f))
(n-par-for-each 4 (lambda (index) (vector-set! shelf index (tree (+ 9 index)))) (iota 4))
(check (par-map leaves (vector->list shelf)) '(512 1024 2048 4096))

;; Native code in one thread sees what another has redefined.
(define (setting) 'old)
(define phase (make-atomic-box 'start))
(define reader
  (begin-thread
   (let watch ((count 0))
     (when (= count 100000) (atomic-box-compare-and-swap! phase 'start 'hot))
     (if (eq? (atomic-box-ref phase) 'changed) (setting) (begin (setting) (watch (+ count 1)))))))
(while (eq? (atomic-box-ref phase) 'start) (yield))
(set! setting (lambda () 'new))
(atomic-box-set! phase 'changed)
(check (join-thread reader) 'new)

(define inherited (make-fluid 'default))
(define local (make-thread-local-fluid 'default))
(define (both) (list (fluid-ref inherited) (fluid-ref local)))
(with-fluids ((inherited 'outer) (local 'outer))
  (check (join-thread (begin-thread (let ((seen (both))) (fluid-set! inherited 'inner) seen)))
         '(outer default))
  (check (both) '(outer outer)))
(define state (with-fluids ((inherited 'saved) (local 'saved)) (current-dynamic-state)))
(check (with-fluids ((inherited 1) (local 2)) (with-dynamic-state state both)) '(saved 2))
(check (with-fluids ((inherited 1)) (with-fluids ((inherited 2)) (fluid-ref* inherited 1))) 1)
(check-error misc-error (fluid-ref (make-unbound-fluid)))

(check (call/cc (lambda (k)
                  (join-thread (call-with-new-thread (lambda () (k 'crossed))
                                                     (lambda (key . _) key)))))
       'misc-error)
(check-error oops (touch (future (throw 'oops))))

;; Each of these is compiled on first use, by whichever thread gets there first.
(check (n-par-map 4 (lambda (n) (force (eval `(delay (list-tabulate ,n -)) (current-module))))
                  '(1 2 3 2))
       '((0) (0 -1) (0 -1 -2) (0 -1)))

;; A race gives some answer, and leaves the heap whole.
(define shared (iota 50))
(define text (make-string 20 #\a))
(define table (make-hash-table))
(n-par-for-each 3 (lambda (role)
                    (do ((n 0 (+ n 1))) ((= n 3000))
                      (hashv-set! table (+ role (* 3 n)) n)
                      (case role
                        ((0) (set-cdr! shared (if (even? n) '() (iota 90))))
                        ((1) (apply vector shared) (string-set! text 3 #\λ))
                        (else (list->vector shared) (string-append text text)))))
                (iota 3))
(gc)
(check (string-length text) 20)
