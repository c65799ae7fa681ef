;;; Running programs: eval and exit.

(define (%with-module module thunk)
  (with-fluid* (%current-module-fluid) module thunk))

(define* (eval expression #:optional (module (current-module)))
  "Evaluates EXPRESSION in the environment MODULE."
  (unless (module? module) (%wrong-type "eval" "environment" module))
  ;; With no module to restore afterwards, the evaluation is a tail call.
  (if (eq? module (current-module))
      ((%with-module module (lambda () (%compile expression))))
      (%with-module module (lambda () ((%compile expression))))))

(define (primitive-eval expression)
  "Evaluates EXPRESSION in the current module."
  ((%compile expression)))

(define (%check-version who version)
  (unless (eqv? version 5) (%wrong-type who "the version 5" version)))

(define* (scheme-report-environment #:optional (version 5))
  "Returns an environment with the bindings of R5RS."
  (%check-version "scheme-report-environment" version)
  (environment '(scheme r5rs)))

(define* (null-environment #:optional (version 5))
  "Returns an environment with only the syntax of R5RS."
  (%check-version "null-environment" version)
  (environment '(ice-9 null)))

;; A form is compiled once the ones before it have run. Its thunk is kept for any continuation
;; that comes back through it.
(define (%run-forms forms)
  (let ((count (%form-count forms)))
    (let next ((index 0) (compiled (list #f)))
      (when (< index count)
        (let ((again (and (null? (cdr compiled)) (%read-forms-again forms index))))
          (when (and (not again) (null? (cdr compiled)))
            (set-cdr! compiled (list (%compile-form forms index))))
          (cond (again (%run-forms again))
                ((= (+ index 1) count) ((cadr compiled)))
                (else
                 ((cadr compiled))
                 (next (+ index 1) (cdr compiled)))))))))

(define (%eval-port port)
  (let next ((results (list *unspecified*)))
    (let ((form ((or (fluid-ref current-reader) read) port)))
      (if (eof-object? form)
          (apply values results)
          (next (%values->list (lambda () (primitive-eval form))))))))

(define* (eval-string text #:optional (module (current-module)))
  "Evaluates the forms in TEXT in the environment MODULE, and returns the values of the last."
  (unless (module? module) (%wrong-type "eval-string" "environment" module))
  (%with-module module (lambda () (%eval-port (open-input-string text)))))

;; The tag of the prompt around the program, while there is one.
(define %program (make-thread-local-fluid #f))

(define (%as-program thunk)
  (call-with-prompt %program
    (lambda () (with-fluid* %program %program thunk))
    (lambda (_ finish) (finish))))

(define (%run-program forms)
  (%as-program (lambda () (%run-forms forms))))

(define (%run-repl language)
  (%as-program (module-ref (resolve-interface `(tercet repl ,language)) 'start-repl)))

;; Runs the after thunks of everything in progress, then FINISH.
(define (%leave-program finish)
  (if (fluid-ref %program) (abort-to-prompt %program finish) (%unwind-all finish)))

(define* (%exit #:optional (status #t))
  "Runs the outstanding after thunks of dynamic-wind, and ends the program with STATUS."
  (%leave-program (lambda () (emergency-exit status))))

(define (quit . status)
  "Throws to quit. If nothing catches that, the program ends with STATUS."
  (apply throw 'quit status))

(define exit quit)

(define %program-arguments '())

(define (command-line)
  "Returns the program's name and its arguments, as a list of strings."
  %program-arguments)

(define program-arguments command-line)

(define (set-program-arguments arguments)
  "Makes command-line return ARGUMENTS."
  (set! %program-arguments arguments))

;; The largest integer that takes no room in the heap.
(define most-positive-fixnum (- (ash 1 61) 1))

;; The smallest integer that takes no room in the heap.
(define most-negative-fixnum (- (ash 1 61)))

;; How many of the units of get-internal-real-time make a second.
(define internal-time-units-per-second (jiffies-per-second))

(define (gc-run-time)
  "Returns the time that collections have taken, in internal time units."
  (assq-ref (gc-stats) 'gc-time-taken))

(define (runtime)
  "Returns the seconds of processor time that the program has used."
  (/ (get-internal-run-time) (inexact internal-time-units-per-second)))
