;;; Queues, vlists, streams, boxes, hooks and SRFI 69.
;; stress: 3000

(use-modules (check) (ice-9 q) (ice-9 vlist) ((ice-9 streams) #:prefix old:) (srfi srfi-41)
             (srfi srfi-45) (srfi srfi-69) (srfi srfi-111))

(define queue (q-push! (enq! (enq! (make-q) 2) 3) 1))
(q-remove! queue 3)
(check (list (q-rear queue) (deq! queue) (deq! queue) (q? queue)) '(2 1 2 #t))
(check-error q-empty (deq! queue))

;; Two vlists that grow from one tail do not see each other's items.
(define trunk (alist->vhash '((a . 1) (b . 2))))
(define left (vhash-cons 'a 'left trunk))
(define right (vhash-cons 'c 'right trunk))
(check (map (lambda (entries) (map (lambda (key) (vhash-assoc key entries)) '(a c)))
            (list trunk left right))
       '(((a . 1) #f) ((a . left) #f) ((a . 1) (c . right))))
(check (vhash-fold* cons '() 'a left) '(1 left))
(check (vlist-ref (vlist-append (list->vlist (iota 40)) right) 41) '(a . 1))
(check-error out-of-range (vlist-drop trunk 3))

(define-stream (sieve numbers)
  (let ((prime (stream-car numbers)))
    (stream-cons prime (sieve (stream-filter (lambda (n) (positive? (modulo n prime)))
                                             (stream-cdr numbers))))))
(check (stream->list 5 (sieve (stream-from 2))) '(2 3 5 7 11))
(check (stream-length (stream-map (lambda (n) (/ n 0)) (stream 1 2))) 2)
(check (stream->list (stream-of (* a b) (a in (stream 1 2 3)) (odd? a) (b is 10))) '(10 30))
(check (stream-match (stream 1 2 3) ((only) only) ((a _ . rest) (odd? a) (stream-car rest))) 3)
(check-error wrong-type-arg (stream-car stream-null))
(check (old:stream->list (old:stream-map + (old:list->stream '(1 2)) (old:vector->stream #(3 4 5))))
       '(4 6))
(check (force (let down ((n 10000)) (lazy (if (zero? n) (eager 'end) (down (- n 1)))))) 'end)

(define counts (alist->hash-table '(("One" . 1) ("ONE" . 9)) string-ci=?))
(hash-table-update! counts "one" 1+)
(check (hash-table->alist (hash-table-copy counts)) '(("One" . 2)))
(check-error misc-error (hash-table-ref counts "two"))

(define seen (box '()))
(define hook (make-hook 1))
(add-hook! hook (lambda (n) (set-box! seen (cons n (unbox seen)))))
(add-hook! hook (lambda (n) (set-box! seen (cons (- n) (unbox seen)))) #t)
(run-hook hook 4)
(check (unbox seen) '(-4 4))
(check-error wrong-type-arg (add-hook! hook (lambda () 'none)))
