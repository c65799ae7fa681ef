;;; SRFI 41: streams.

(define-module (srfi srfi-41)
  #:export (define-stream list->stream port->stream stream stream->list stream-append stream-car
            stream-cdr stream-concat stream-cons stream-constant stream-drop stream-drop-while
            stream-filter stream-fold stream-for-each stream-from stream-iterate stream-lambda
            stream-length stream-let stream-map stream-match stream-null stream-null? stream-of
            stream-pair? stream-range stream-ref stream-reverse stream-scan stream-take
            stream-take-while stream-unfold stream-unfolds stream-zip stream?))

;; A stream is a list whose parts are evaluated when they are needed.
;;
;; The promise gives the empty list, or a pair of a promise of the first item and the other items.
(define-record-type <stream> (wrap promise) stream? (promise unwrap))

(define (demand who problem holds? . objects)
  (for-each (lambda (object)
              (unless (holds? object)
                (scm-error 'wrong-type-arg who (string-append problem ": ~S") (list object) #f)))
            objects))

(define (demand-streams who . objects) (apply demand who "non-stream argument" stream? objects))

(define (demand-procedure who object) (demand who "non-procedural argument" procedure? object))

(define (demand-natural who what count)
  (demand who (string-append "non-integer " what) integer? count)
  (demand who (string-append "negative " what) (negate negative?) count))

(define (demand-number who what object)
  (demand who (string-append "non-numeric " what) number? object))

;; The empty stream.
(define stream-null (wrap (delay '())))

;; Makes a stream, and evaluates neither FIRST nor REST yet.
(define-syntax-rule (stream-cons first rest)
  (wrap (make-promise (cons (delay first) (lazily rest)))))

(define-syntax-rule (lazily expression)
  (wrap (delay-force (unwrap expression))))

;; Makes a procedure that returns a stream, and evaluates BODY only when that is needed.
(define-syntax-rule (stream-lambda parameters body ...)
  (lambda parameters (lazily (let () body ...))))

;; Defines a procedure as stream-lambda makes it.
(define-syntax-rule (define-stream (name . parameters) body ...)
  (define name (stream-lambda parameters body ...)))

;; As a named let, whose procedure is made by stream-lambda.
(define-syntax-rule (stream-let name ((variable initial) ...) body ...)
  ((letrec ((name (stream-lambda (variable ...) body ...))) name) initial ...))

;; Makes a stream of the expressions, and evaluates none yet.
(define-syntax stream
  (syntax-rules ()
    ((_) stream-null)
    ((_ first more ...) (stream-cons first (stream more ...)))))

(define (stream-null? object)
  "Returns whether OBJECT is a stream with no items."
  (and (stream? object) (null? (force (unwrap object)))))

(define (stream-pair? object)
  "Returns whether OBJECT is a stream with items."
  (and (stream? object) (pair? (force (unwrap object)))))

(define (first-cell who items)
  (unless (stream-pair? items)
    (demand-streams who items)
    (demand who "null stream" stream-pair? items))
  (force (unwrap items)))

(define (stream-car items)
  "Returns the first of ITEMS."
  (force (car (first-cell "stream-car" items))))

(define (stream-cdr items)
  "Returns the stream of ITEMS after the first."
  (cdr (first-cell "stream-cdr" items)))

;;; Making streams

(define (stream-unfold item go-on? next seed)
  "Returns the stream of (ITEM seed) for SEED, (NEXT SEED) and so on, while they satisfy GO-ON?."
  (demand "stream-unfold" "non-procedural mapper" procedure? item)
  (demand "stream-unfold" "non-procedural pred?" procedure? go-on?)
  (demand "stream-unfold" "non-procedural generator" procedure? next)
  (stream-let from ((seed seed))
    (if (go-on? seed) (stream-cons (item seed) (from (next seed))) stream-null)))

(define (stream-unfolds generate seed)
  "Returns streams from GENERATE, which maps a seed to the next and to a result for each stream:
a list of items, #f for none yet, or the empty list for no more."
  (demand-procedure "stream-unfolds" generate)
  (let ((rounds (stream-let from ((seed seed))
                  (receive (next . results) (generate seed) (stream-cons results (from next))))))
    (define (column index)
      (stream-let from ((rounds rounds))
        (let ((result (list-ref (stream-car rounds) index)))
          (cond ((null? result) stream-null)
                (result (stream-append (list->stream result) (from (stream-cdr rounds))))
                (else (from (stream-cdr rounds)))))))
    (apply values (list-tabulate (length (stream-car rounds)) column))))

(define (list->stream items)
  "Returns a stream of the list ITEMS."
  (demand "list->stream" "non-list argument" list? items)
  (stream-unfold car pair? cdr items))

(define* (port->stream #:optional (port (current-input-port)))
  "Returns a stream of the characters from PORT."
  (demand "port->stream" "non-input-port argument" input-port? port)
  (stream-let more ()
    (let ((char (read-char port)))
      (if (eof-object? char) stream-null (stream-cons char (more))))))

(define (stream-constant . items)
  "Returns a stream that repeats ITEMS for ever."
  (stream-unfold car pair? cdr (apply circular-list items)))

(define (stream-iterate next first)
  "Returns the stream of FIRST, (NEXT FIRST) and so on."
  (demand-procedure "stream-iterate" next)
  (stream-unfold identity (const #t) next first))

(define* (stream-from first #:optional (step 1))
  "Returns the stream of the numbers from FIRST on, STEP apart."
  (demand-number "stream-from" "starting number" first)
  (demand-number "stream-from" "step size" step)
  (stream-iterate (lambda (n) (+ n step)) first))

(define* (stream-range first past #:optional step)
  "Returns the stream of the numbers from FIRST, STEP apart, that come before PAST."
  (demand-number "stream-range" "starting number" first)
  (demand-number "stream-range" "ending number" past)
  (let ((step (or step (if (< first past) 1 -1))))
    (demand-number "stream-range" "step size" step)
    (stream-take-while (lambda (n) (if (positive? step) (< n past) (> n past)))
                       (stream-from first step))))

;;; Streams from streams

(define (stream-concat streams)
  "Returns the items of each of a stream of STREAMS."
  (demand-streams "stream-concat" streams)
  (stream-let next ((items stream-null) (streams streams))
    (cond ((stream-pair? items) (stream-cons (stream-car items) (next (stream-cdr items) streams)))
          ((stream-null? streams) stream-null)
          (else (demand-streams "stream-concat" (stream-car streams))
                (next (stream-car streams) (stream-cdr streams))))))

(define (stream-append . streams)
  "Returns the items of each of STREAMS."
  (apply demand-streams "stream-append" streams)
  (reduce-right (lambda (front back)
                  (stream-let next ((items front))
                    (if (stream-null? items)
                        back
                        (stream-cons (stream-car items) (next (stream-cdr items))))))
                stream-null streams))

(define (stream-drop count items)
  "Returns ITEMS without the first COUNT."
  (demand-natural "stream-drop" "argument" count)
  (demand-streams "stream-drop" items)
  (stream-let next ((count count) (items items))
    (if (or (zero? count) (stream-null? items)) items (next (- count 1) (stream-cdr items)))))

(define (stream-take count items)
  "Returns the first COUNT of ITEMS."
  (demand-streams "stream-take" items)
  (demand-natural "stream-take" "argument" count)
  (stream-let next ((count count) (items items))
    (if (or (zero? count) (stream-null? items))
        stream-null
        (stream-cons (stream-car items) (next (- count 1) (stream-cdr items))))))

;; Checks the arguments, and goes through ITEMS. KEEP? says whether the first satisfies TEST.
(define-syntax-rule (define-selector (name test items) documentation (next keep?) body)
  (define (name test items)
    documentation
    (demand-procedure (symbol->string 'name) test)
    (demand-streams (symbol->string 'name) items)
    (stream-let next ((items items))
      (if (stream-null? items) stream-null (let ((keep? (test (stream-car items)))) body)))))

(define-selector (stream-drop-while test items) "Returns ITEMS from the first that fails TEST."
  (next keep?)
  (if keep? (next (stream-cdr items)) items))

(define-selector (stream-take-while test items) "Returns ITEMS up to the first that fails TEST."
  (next keep?)
  (if keep? (stream-cons (stream-car items) (next (stream-cdr items))) stream-null))

(define-selector (stream-filter test items) "Returns those of ITEMS that satisfy TEST."
  (next keep?)
  (if keep? (stream-cons (stream-car items) (next (stream-cdr items))) (next (stream-cdr items))))

(define (stream-map procedure items . more)
  "Returns the results of PROCEDURE on the items of some streams, until one ends."
  (demand-procedure "stream-map" procedure)
  (apply demand-streams "stream-map" items more)
  (stream-unfold (lambda (streams) (apply procedure (map stream-car streams)))
                 (lambda (streams) (every stream-pair? streams))
                 (lambda (streams) (map stream-cdr streams))
                 (cons items more)))

(define (stream-zip items . more)
  "Returns lists of the items of some streams, until one ends."
  (apply stream-map list items more))

(define (stream-scan combine initial items)
  "Returns INITIAL, and then each result of folding (COMBINE result item) over ITEMS."
  (demand-procedure "stream-scan" combine)
  (demand-streams "stream-scan" items)
  (stream-let next ((result initial) (items items))
    (stream-cons result (if (stream-null? items)
                            stream-null
                            (next (combine result (stream-car items)) (stream-cdr items))))))

(define (stream-reverse items)
  "Returns ITEMS in the other order."
  (demand-streams "stream-reverse" items)
  (stream-let next ((items items) (reversed stream-null))
    (if (stream-null? items)
        reversed
        (next (stream-cdr items) (stream-cons (stream-car items) reversed)))))

;;; Using streams

(define (stream-fold combine initial items)
  "Folds (COMBINE result item) over ITEMS."
  (demand-procedure "stream-fold" combine)
  (demand-streams "stream-fold" items)
  (let next ((result initial) (items items))
    (if (stream-null? items) result (next (combine result (stream-car items)) (stream-cdr items)))))

(define (stream-for-each procedure items . more)
  "Calls PROCEDURE on the items of some streams, until one ends."
  (demand-procedure "stream-for-each" procedure)
  (stream-fold (lambda (result items) (apply procedure items) result) *unspecified*
               (apply stream-zip items more)))

(define (stream-length items)
  "Returns the number of ITEMS, without computing them."
  (demand-streams "stream-length" items)
  (do ((items items (stream-cdr items)) (count 0 (+ count 1))) ((stream-null? items) count)))

(define (stream-ref items index)
  "Returns the one of ITEMS at INDEX."
  (let ((rest (stream-drop index items)))
    (demand "stream-ref" "beyond end of stream" (lambda (_) (stream-pair? rest)) index)
    (stream-car rest)))

;; Returns a list of the items of a stream, or of the first few.
(define stream->list
  (case-lambda
    ((items) (reverse! (stream-fold xcons '() items)))
    ((count items)
     (when count (demand-natural "stream->list" "count" count))
     (stream->list (if count (stream-take count items) items)))))

;;; Syntax

;; (_ expression clause ...)
;; Makes a stream of EXPRESSION. A clause is (name in stream), (name is value) or a test.
(define-syntax stream-of
  (syntax-rules ()
    ((_ expression clause ...) (comprehend expression stream-null clause ...))))

(define-syntax comprehend
  (syntax-rules (in is)
    ((_ expression later) (stream-cons expression later))
    ((_ expression later (name in source) clause ...)
     (stream-let next ((items source))
       (if (stream-null? items)
           later
           (let ((name (stream-car items)))
             (comprehend expression (next (stream-cdr items)) clause ...)))))
    ((_ expression later (name is value) clause ...)
     (let ((name value)) (comprehend expression later clause ...)))
    ((_ expression later test clause ...)
     (if test (comprehend expression later clause ...) later))))

;; Evaluates the first clause whose pattern matches a stream.
(define-syntax-rule (stream-match expression clause ...)
  (let ((items expression))
    (demand-streams "stream-match" items)
    ((or (try-clause items . clause) ...
         (throw 'match-error "stream-match" "no matching pattern" items)))))

;; Gives a thunk for the result, or #f.
(define-syntax try-clause
  (syntax-rules ()
    ((_ items pattern result) (try-clause items pattern #t result))
    ((_ items pattern fender result)
     (try-pattern items pattern () (and fender (lambda () result))))))

(define-syntax try-pattern
  (lambda (form)
    (define (binding name value)
      (if (eq? (syntax->datum name) '_) '() (list #`(#,name #,value))))
    (syntax-case form ()
      ((_ items () (bound ...) body) #'(and (stream-null? items) (let (bound ...) body)))
      ((_ items (first . rest) (bound ...) body)
       #`(and (stream-pair? items)
              (let ((others (stream-cdr items)))
                (try-pattern others rest (bound ... #,@(binding #'first #'(stream-car items)))
                             body))))
      ((_ items name (bound ...) body) #`(let (bound ... #,@(binding #'name #'items)) body)))))
