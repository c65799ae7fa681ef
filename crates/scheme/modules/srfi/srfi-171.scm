;;; SRFI 171: transducers.
;;;
;;; A reducer gives its seed for no arguments, finishes a result for one, and takes a step for two.
;;; A transducer makes a reducer from another.

(define-module (srfi srfi-171)
  #:use-module (srfi srfi-171 meta)
  #:export (bytevector-u8-transduce generator-transduce list-transduce port-transduce rany rcons
            rcount reverse-rcons revery string-transduce tadd-between tappend-map tconcatenate
            tdelete-duplicates tdelete-neighbor-duplicates tdrop tdrop-while tenumerate tfilter
            tfilter-map tflatten tlog tmap tpartition treplace tremove tsegment ttake ttake-while
            vector-transduce))

(define (transducing reduce)
  (define (run transducer reducer seed source)
    (let ((reducer (transducer reducer)))
      (reducer (reduce reducer seed source))))
  (case-lambda
    ((transducer reducer source) (run transducer reducer (reducer) source))
    ((transducer reducer seed source) (run transducer reducer seed source))))

;; Passes the items of the kind of source that the name tells through a transducer to a reducer.
(define list-transduce (transducing list-reduce))
(define vector-transduce (transducing vector-reduce))
(define string-transduce (transducing string-reduce))
(define bytevector-u8-transduce (transducing bytevector-u8-reduce))
(define generator-transduce (transducing generator-reduce))

;; Passes what a procedure reads from a port through a transducer to a reducer.
(define port-transduce
  (case-lambda
    ((transducer reducer reader) (generator-transduce transducer reducer reader))
    ((transducer reducer reader port) (port-transduce transducer reducer (reducer) reader port))
    ((transducer reducer seed reader port)
     (generator-transduce transducer reducer seed (lambda () (reader port))))))

;;; Reducers

(define (make-reducer seed finish step)
  (case-lambda
    (() seed)
    ((result) (finish result))
    ((result input) (step result input))))

;; The reducer that makes a list.
(define rcons (make-reducer '() reverse xcons))
;; The reducer that makes a list in reverse.
(define reverse-rcons (make-reducer '() identity xcons))
;; The reducer that counts.
(define rcount (make-reducer 0 identity (lambda (count _) (+ count 1))))

(define (rany test)
  "Returns a reducer that gives the first true result of TEST, or #f."
  (make-reducer #f identity (lambda (_ input) (and=> (test input) reduced))))

(define (revery test)
  "Returns a reducer that gives the last result of TEST if all are true, or #f."
  (make-reducer #t identity (lambda (_ input) (or (test input) (reduced #f)))))

;;; Transducers

;; STEP is the new result. STATE is bound afresh for each reduction.
(define-syntax-rule (transducer (reducer result input) (state ...) step ...)
  (lambda (reducer)
    (let (state ...)
      (case-lambda
        (() (reducer))
        ((result) (reducer result))
        ((result input) step ...)))))

(define (tmap procedure)
  "Returns a transducer that gives what PROCEDURE returns for each input."
  (transducer (next result input) () (next result (procedure input))))

(define (tfilter keep?)
  "Returns a transducer that gives the inputs that satisfy KEEP?."
  (transducer (next result input) () (if (keep? input) (next result input) result)))

(define (tremove drop?)
  "Returns a transducer that gives the inputs that do not satisfy DROP?."
  (tfilter (negate drop?)))

(define (tfilter-map procedure)
  "Returns a transducer that gives the true results of PROCEDURE."
  (compose (tmap procedure) (tfilter identity)))

(define (treplace mapping)
  "Returns a transducer that replaces inputs by an association list, a hash table or a procedure."
  (tmap (cond ((procedure? mapping) mapping)
              ((hash-table? mapping) (lambda (input) (hash-ref mapping input input)))
              ((list? mapping) (lambda (input) (cdr (or (assoc input mapping) (cons #f input)))))
              (else (lambda (input)
                      ((@ (srfi srfi-69) hash-table-ref/default) mapping input input))))))

(define (tdrop count)
  "Returns a transducer that gives all but the first COUNT inputs."
  (transducer (next result input) ((left count))
    (set! left (- left 1))
    (if (negative? left) (next result input) result)))

(define (ttake count)
  "Returns a transducer that ends after COUNT inputs."
  (transducer (next result input) ((left count))
    (set! left (- left 1))
    (let ((result (if (negative? left) result (next result input))))
      (if (positive? left) result (ensure-reduced result)))))

(define (tdrop-while drop?)
  "Returns a transducer that gives the inputs from the first that does not satisfy DROP?."
  (transducer (next result input) ((dropping? #t))
    (set! dropping? (and dropping? (drop? input)))
    (if dropping? result (next result input))))

(define* (ttake-while keep? #:optional (finish (lambda (result input) result)))
  "Returns a transducer that ends with (FINISH result input) at an input that fails KEEP?."
  (transducer (next result input) ()
    (if (keep? input) (next result input) (ensure-reduced (finish result input)))))

;; The transducer that passes on the items of each list.
(define tconcatenate
  (transducer (next result input) () (list-reduce (preserving-reduced next) result input)))

(define (tappend-map procedure)
  "Returns a transducer that gives the elements of each list that PROCEDURE returns."
  (compose (tmap procedure) tconcatenate))

;; The transducer that passes on the leaves of each tree of lists.
(define tflatten
  (tappend-map (letrec ((leaves (lambda (tree)
                                  (if (list? tree) (append-map leaves tree) (list tree)))))
                 leaves)))

(define* (tdelete-neighbor-duplicates #:optional (same? equal?))
  "Returns a transducer that leaves out each input that is the SAME? as the one before."
  (transducer (next result input) ((previous #f))
    (if (and previous (same? (car previous) input))
        result
        (begin (set! previous (list input)) (next result input)))))

(define* (tdelete-duplicates #:optional (same? equal?))
  "Returns a transducer that leaves out each input that is the SAME? as any before."
  (transducer (next result input) ((seen (make-hash-table)))
    (let ((alike (hash-create-handle! seen (and (memq same? (list eq? eqv? equal?)) input) '())))
      (if (member input (cdr alike) same?)
          result
          (begin (set-cdr! alike (cons input (cdr alike))) (next result input))))))

;; (MAKE-STEP add! flush) gives the procedure for a step. What is left at the end is flushed too.
(define (grouping make-step)
  (lambda (next)
    (define group '())
    (define (flush result)
      (let ((items (reverse group)))
        (set! group '())
        (if (null? items) result (next result items))))
    (define step (make-step (lambda (input) (set! group (cons input group))) flush))
    (case-lambda
      (() (next))
      ((result) (next (unreduce (ensure-reduced (flush result)))))
      ((result input) (step result input)))))

(define (tsegment size)
  "Returns a transducer that gives lists of SIZE inputs, and at the end a list of any others."
  (unless (and (exact-integer? size) (positive? size)) (error "Bad size of a segment:" size))
  (grouping (lambda (add! flush)
              (define count 0)
              (lambda (result input)
                (add! input)
                (set! count (modulo (+ count 1) size))
                (if (zero? count) (flush result) result)))))

(define (tpartition key)
  "Returns a transducer that gives lists of the adjacent inputs that have an equal KEY."
  (grouping (lambda (add! flush)
              (define previous #f)
              (lambda (result input)
                (let* ((current (key input))
                       (result (if (equal? current previous) result (flush result))))
                  (set! previous current)
                  (unless (reduced? result) (add! input))
                  result)))))

(define (tadd-between separator)
  "Returns a transducer that gives SEPARATOR between each input and the next."
  (compose (tappend-map (lambda (input) (list separator input))) (tdrop 1)))

(define* (tenumerate #:optional (start 0))
  "Returns a transducer that gives (index . input), counting from START."
  (transducer (next result input) ((index (- start 1)))
    (set! index (+ index 1))
    (next result (cons index input))))

(define* (tlog #:optional (log (lambda (result input) (write input) (newline))))
  "Returns a transducer that calls (LOG result input) and gives each input."
  (transducer (next result input) ()
    (log result input)
    (next result input)))
