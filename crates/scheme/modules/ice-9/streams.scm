;;; Guile's older streams. A stream is a promise of the empty list, or of an item and a stream.

(define-module (ice-9 streams)
  #:export (list->stream make-stream port->stream stream->list stream->list&length
            stream->reversed-list stream->reversed-list&length stream->vector stream-car stream-cdr
            stream-fold stream-for-each stream-map stream-null? vector->stream))

(define (make-stream produce state)
  "Returns a stream from PRODUCE, which maps a state to an item and the next state, or to no pair."
  (delay (let ((step (produce state)))
           (if (pair? step) (cons (car step) (make-stream produce (cdr step))) '()))))

(define (stream-null? stream)
  "Returns whether STREAM has no items."
  (null? (force stream)))

(define (stream-car stream)
  "Returns the first item of STREAM."
  (car (force stream)))

(define (stream-cdr stream)
  "Returns the stream of the items after the first."
  (cdr (force stream)))

(define (list->stream items)
  "Returns a stream of the list ITEMS."
  (make-stream identity items))

(define (vector->stream items)
  "Returns a stream of the vector ITEMS."
  (make-stream (lambda (index)
                 (and (< index (vector-length items)) (cons (vector-ref items index) (+ index 1))))
               0))

(define (port->stream port read)
  "Returns a stream of what READ gets from PORT, up to the end."
  (make-stream (lambda (_) (let ((item (read port))) (or (eof-object? item) (list item)))) #f))

(define (stream-fold combine initial . streams)
  "Folds (COMBINE item ... result) over STREAMS, until one ends."
  (if (any stream-null? streams)
      initial
      (apply stream-fold combine (apply combine `(,@(map stream-car streams) ,initial))
             (map stream-cdr streams))))

(define (stream-for-each procedure . streams)
  "Calls PROCEDURE on the items of STREAMS, until one ends."
  (unless (any stream-null? streams)
    (apply procedure (map stream-car streams))
    (apply stream-for-each procedure (map stream-cdr streams))))

(define (stream-map procedure . streams)
  "Returns a stream of the results of PROCEDURE on the items of STREAMS."
  (make-stream (lambda (streams)
                 (or (any stream-null? streams)
                     (cons (apply procedure (map stream-car streams)) (map stream-cdr streams))))
               streams))

(define (stream->reversed-list stream)
  "Returns a list of the items of STREAM, the last first."
  (stream-fold cons '() stream))

(define (stream->list stream)
  "Returns a list of the items of STREAM."
  (reverse! (stream->reversed-list stream)))

(define (with-length items)
  (values items (length items)))

(define (stream->list&length stream)
  "Returns a list of the items of STREAM, and their number."
  (with-length (stream->list stream)))

(define (stream->reversed-list&length stream)
  "Returns a list of the items of STREAM, the last first, and their number."
  (with-length (stream->reversed-list stream)))

(define (stream->vector stream)
  "Returns a vector of the items of STREAM."
  (list->vector (stream->list stream)))
