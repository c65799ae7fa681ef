;;; The generators of SRFI 42, whose module says how they expand.

(define-module (tercet ec-generators)
  #:export (: :-dispatch-ref :-dispatch-set! :char-range :dispatched :do :generator-proc :integers
            :let :list :parallel :port :range :real-range :string :until :vector :while
            dispatch-union make-initial-:-dispatch))

;; (_ (binding ...) test (step ...))
;; The generator that loops as do does, while TEST is true.
(define-syntax :do
  (syntax-rules ()
    ((_ then bindings test steps) (:do then (let ()) bindings test (let ()) #t steps))
    ((_ (macro operand ...) . parts) (macro operand ... (:do . parts)))))

;; Defines a generator whose variable may be followed by (index name).
(define-syntax-rule (define-generator name clause ...)
  (define-syntax name
    (syntax-rules (index)
      ((_ then variable (index counter) . arguments)
       (:parallel then (name variable . arguments) (:do ((counter 0)) #t ((+ counter 1)))))
      clause ...)))

;;; Generators made of others

;; (_ generator ...)
;; Steps the generators together, until one of them ends.
(define-syntax :parallel
  (syntax-rules ()
    ((_ then (generator . arguments)) (generator then . arguments))
    ((_ then (generator . arguments) other ...)
     (generator (and-others then other ...) . arguments))))

(define-syntax-rule (and-others then other ... loop)
  (:parallel (merge-loops then loop) other ...))

(define-syntax-rule (merge-loops then
                      (_ (_ (o1 ...) s1 ...) (b1 ...) t1 (_ (i1 ...) p1 ...) a1 (n1 ...))
                      (_ (_ (o2 ...) s2 ...) (b2 ...) t2 (_ (i2 ...) p2 ...) a2 (n2 ...)))
  (:do then (let (o1 ... o2 ...) s1 ... s2 ...) (b1 ... b2 ...) (and t1 t2)
       (let (i1 ... i2 ...) p1 ... p2 ...) (and a1 a2) (n1 ... n2 ...)))

;; (_ generator test)
;; Runs GENERATOR up to and including the first binding for which TEST is true.
(define-syntax-rule (:until then (generator . arguments) stop?)
  (generator (stop-after then stop?) . arguments))

(define-syntax-rule (stop-after then stop? (_ outer bindings test inner again? steps))
  (:do then outer bindings test inner (and again? (not stop?)) steps))

;; (_ generator test)
;; Runs GENERATOR while TEST is true.
(define-syntax-rule (:while then (generator . arguments) continue?)
  (generator (stop-before then continue?) . arguments))

(define-syntax set-from!
  (syntax-rules ()
    ((_ items) #t)
    ((_ items name more ...) (begin (set! name (car items)) (set-from! (cdr items) more ...)))))

;; The test needs the inner variables, so it computes them, and hands them on in a list.
(define-syntax-rule (stop-before then continue?
                                 (_ (_ (outer ...) setup ...) bindings test
                                    (_ ((name value) ...) prepare ...) again? steps))
  (:do then (let (outer ... (saved '())) setup ...) bindings
       (and test (let ((name value) ...) prepare ... (set! saved (list name ...)) continue?))
       (let ((name #f) ...) (set-from! saved name ...))
       again? steps))

;;; Generators of values

;; (_ name value)
;; Binds NAME to one value.
(define-generator :let
  ((_ then variable value) (:do then (let ((variable value))) () #t (let ()) #f ())))

;; (_ name list ...)
;; Binds NAME to each item of the lists.
(define-generator :list
  ((_ then variable . lists)
   (:do then (let ()) ((rest (append . lists))) (pair? rest) (let ((variable (car rest)))) #t
        ((cdr rest)))))

(define-syntax-rule (:indexed then variable source size ref)
  (:do then (let ((items source))) ((at 0)) (< at (size items)) (let ((variable (ref items at)))) #t
       ((+ at 1))))

;; (_ name string ...)
;; Binds NAME to each character of the strings.
(define-generator :string
  ((_ then variable one) (:indexed then variable one string-length string-ref))
  ((_ then variable . strings) (:string then variable (string-append . strings))))

;; (_ name vector ...)
;; Binds NAME to each item of the vectors.
(define-generator :vector
  ((_ then variable one) (:indexed then variable one vector-length vector-ref))
  ((_ then variable . vectors) (:vector then variable (vector-append . vectors))))

;; (_ name)
;; Binds NAME to 0, 1, 2 and so on.
(define-generator :integers
  ((_ then variable) (:do then ((variable 0)) #t ((+ variable 1)))))

;; The first value, the step and the number of values, as a vector.
(define (progression suits? . bounds)
  (unless (every suits? bounds) (error "Bad bounds for a range:" bounds))
  (apply (case-lambda
           ((stop) (progression suits? 0 stop 1))
           ((start stop) (progression suits? start stop 1))
           ((start stop step)
            (when (zero? step) (error "A range cannot have a step of zero"))
            (vector (if (every exact? bounds) start (inexact start)) step (/ (- stop start) step))))
         bounds))

(define-syntax-rule (:progression then variable suits? . bounds)
  (:do then (let ((range (progression suits? . bounds)) (count 0))
              (set! count (ceiling (vector-ref range 2))))
       ((at 0)) (< at count)
       (let ((variable (+ (vector-ref range 0) (* at (vector-ref range 1)))))) #t ((+ at 1))))

;; (_ name [start] stop [step])
;; Binds NAME to each integer from START up to STOP, which is left out.
(define-generator :range
  ((_ then variable . bounds) (:progression then variable exact-integer? . bounds)))

;; (_ name [start] stop [step])
;; As :range, for real numbers.
(define-generator :real-range
  ((_ then variable . bounds) (:progression then variable real? . bounds)))

;; (_ name first last)
;; Binds NAME to each character from FIRST to LAST.
(define-generator :char-range
  ((_ then variable low high)
   (:do then (let ((last (char->integer high)))) ((code (char->integer low))) (<= code last)
        (let ((variable (integer->char code)))) #t ((+ code 1)))))

;; (_ name port [read])
;; Binds NAME to each datum that is read from PORT.
(define-generator :port
  ((_ then variable port) (:port then variable port read))
  ((_ then variable port reader)
   (:do then (let ((source port) (next reader))) ((variable (next source)))
        (not (eof-object? variable)) (let ()) #t ((next source)))))

;;; Choosing a generator at run time

;; Turns a generator into a procedure, for a dispatcher to return.
(define-syntax-rule (:generator-proc (generator . arguments))
  (generator (loop->procedure variable) variable . arguments))

(define-syntax-rule (loop->procedure variable (_ (_ outer setup ...) ((name first) ...) test
                                                 (_ inner prepare ...) again? (step ...)))
  (let outer
    setup ...
    (let ((state (list first ...)))
      (define (advance end name ...)
        (set! state #f)
        (if test
            (let inner
              prepare ...
              (when again? (set! state (list step ...)))
              variable)
            end))
      (lambda (end) (if state (apply advance end state) end)))))

(define (start-generator dispatch . arguments)
  (let ((next (dispatch arguments)))
    (if (procedure? next) next (error "No generator takes these arguments:" arguments))))

;; (_ name dispatcher argument ...)
;; Binds NAME to each value of the generator that DISPATCHER picks for the arguments.
(define-generator :dispatched
  ((_ then variable dispatch . arguments)
   (:do then (let ((next (start-generator dispatch . arguments)) (end (list 'end))))
        ((variable (next end))) (not (eq? variable end)) (let ()) #t ((next end)))))

(define (initial-dispatch arguments)
  (define (all? suits? least most)
    (and (every suits? arguments) (<= least (length arguments) most)))
  (cond ((null? arguments) 'SRFI42)
        ((every list? arguments) (:generator-proc (:list (concatenate arguments))))
        ((every string? arguments) (:generator-proc (:string (string-concatenate arguments))))
        ((every vector? arguments) (:generator-proc (:vector (apply vector-append arguments))))
        ((all? real? 1 3)
         (apply (case-lambda
                  ((stop) (initial-dispatch (list 0 stop 1)))
                  ((start stop) (initial-dispatch (list start stop 1)))
                  ((start stop step) (:generator-proc (:real-range start stop step))))
                arguments))
        ((all? char? 2 2) (:generator-proc (:char-range (car arguments) (cadr arguments))))
        ((and (input-port? (car arguments)) (<= (length arguments) 2))
         (:generator-proc (:port (car arguments) (last (cons read (cdr arguments))))))
        (else #f)))

(define (make-initial-:-dispatch)
  "Returns the dispatcher for lists, strings, vectors, ranges and ports."
  initial-dispatch)

(define (dispatch-union first second)
  "Returns a dispatcher for what either of two takes. It is an error if both do."
  (define (names answer) (if (list? answer) answer (list answer)))
  (lambda (arguments)
    (let ((one (first arguments)) (other (second arguments)))
      (cond ((not (and one other)) (or one other))
            ((null? arguments) (append (names one) (names other)))
            (else (error "Two generators take these arguments:" arguments))))))

(define current-dispatch initial-dispatch)

(define (:-dispatch-ref)
  "Returns the dispatcher that : uses."
  current-dispatch)

(define (:-dispatch-set! dispatch)
  "Sets the dispatcher that : uses."
  (set! current-dispatch dispatch))

;; (_ name argument ...)
;; Binds NAME to each value of the generator that suits the types of the arguments.
(define-generator :
  ((_ then variable . arguments) (:dispatched then variable (:-dispatch-ref) . arguments)))
