;;; Queues. A queue is a pair of its list of items and that list's last pair, or #f.

(define-module (ice-9 q)
  #:export (deq! enq! make-q q-empty-check q-empty? q-front q-length q-pop! q-push! q-rear
            q-remove! q? sync-q!))

(define (make-q)
  "Returns an empty queue."
  (cons '() #f))

(define (q? object)
  "Returns whether OBJECT has the shape of a queue."
  (and (pair? object)
       (if (pair? (car object))
           (eq? (cdr object) (last-pair (car object)))
           (and (null? (car object)) (not (cdr object))))))

(define (sync-q! queue)
  "Mends QUEUE after its list has been changed directly, and returns it."
  (set-cdr! queue (and (pair? (car queue)) (last-pair (car queue))))
  queue)

(define (q-empty? queue)
  "Returns whether QUEUE has no items."
  (null? (car queue)))

(define (q-empty-check queue)
  "Throws to q-empty if QUEUE has no items."
  (when (q-empty? queue) (throw 'q-empty queue)))

(define (q-length queue)
  "Returns the number of items in QUEUE."
  (length (car queue)))

(define (q-front queue)
  "Returns the first item of QUEUE."
  (q-empty-check queue)
  (caar queue))

(define (q-rear queue)
  "Returns the last item of QUEUE."
  (q-empty-check queue)
  (cadr queue))

(define (q-push! queue item)
  "Adds ITEM at the front of QUEUE, and returns QUEUE."
  (set-car! queue (cons item (car queue)))
  (unless (cdr queue) (set-cdr! queue (car queue)))
  queue)

(define (enq! queue item)
  "Adds ITEM at the rear of QUEUE, and returns QUEUE."
  (let ((cell (list item)))
    (if (q-empty? queue) (set-car! queue cell) (set-cdr! (cdr queue) cell))
    (set-cdr! queue cell)
    queue))

(define (q-pop! queue)
  "Removes the first item of QUEUE, and returns it."
  (let ((item (q-front queue)))
    (set-car! queue (cdar queue))
    (when (q-empty? queue) (set-cdr! queue #f))
    item))

(define deq! q-pop!)

(define (q-remove! queue item)
  "Removes every item that is eq? to ITEM, and returns QUEUE."
  (set-car! queue (delq! item (car queue)))
  (sync-q! queue))
