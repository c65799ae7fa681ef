;;; Breakpoints, stepping and tracing, which are all traps in the VM.

(define-module (tercet repl traps)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:use-module (tercet repl debugger))

;;; The VM's traps

;; For each trap's id, a procedure of the values that were returned. It gives #f to go on, or else a
;; list of the reasons for stopping.
(define actions (make-hash-table))

(define (watch! id action)
  (when id (hashv-set! actions id action))
  id)

(define (unwatch! id)
  (when id
    (hashv-remove! actions id)
    (%remove-trap! id)))

(add-hook! break-hook
           (lambda (ids results)
             (define (act id)
               ((hashv-ref actions id (const #f)) results))
             (let ((reasons (if (null? ids) '(("A break instruction.")) (filter-map act ids))))
               (when (pair? reasons)
                 (end-motion!)
                 (debug-at-trap (concatenate reasons))))))

(define (values-text results)
  (let ((texts (map (lambda (result) (%brief-text result (line-width))) results)))
    (case (length results)
      ((0) "no values")
      ((1) (car texts))
      (else (simple-format #f "~A values: ~A" (length results) (string-join texts))))))

;;; Going on

;; The id of the trap that ends the step in progress, or #f.
(define motion #f)

(define (end-motion!)
  (unwatch! motion)
  (set! motion #f))

(add-hook! turn-hook end-motion!)

(define (check-resumable)
  (unless (level-resumable? (current-level))
    (error (if (level-outer (current-level))
               "The program cannot go on after an error. Type ,q to leave it."
               "No program has stopped. Try ,break PROCEDURE or ,step EXPRESSION."))))

(define (step! . depth)
  (set! motion (watch! (apply %trap-steps depth) (const '()))))

(define-command (step s) debug (#:optional form)
  "Takes a step, into calls.
The program goes on to its next expression. With FORM, starts to step through that."
  (cond (form (evaluate-and-print form (lambda (thunk) (step!) (thunk))))
        (else (check-resumable) (step!) (resume))))

(define-command (next n) debug ()
  "Takes a step, over calls.
The program goes on to the next expression in the selected frame, or in one further out."
  (check-resumable)
  (step! (frame-address (selected-frame)))
  (resume))

(define-command (finish) debug ()
  "Runs until the selected frame returns.
Its values are shown."
  (check-resumable)
  (let ((frame (selected-frame)))
    (define (report results)
      (say "~A returned~A" (%call-text frame (line-width)) (if (null? results) "." ":"))
      (apply print-values results)
      '())
    (when (frame-previous frame)
      (set! motion (or (watch! (%trap-return (frame-address frame)) report)
                       (error "This frame's caller cannot be stopped. Try ,next."))))
    (resume)))

(define-command (continue cont c) debug ()
  "Lets the program go on.
After an error, leaves it."
  (when (and (level-outer (current-level)) (not (level-resumable? (current-level))))
    (leave-level))
  (check-resumable)
  (resume))

;;; Tracing

;; The calls whose returns are awaited, the innermost first.
(define-record-type <call>
  (make-call depth nesting id)
  call?
  (depth call-depth)
  (nesting call-nesting)
  (id call-id))

;; Returns the action for a trap at calls, and a procedure that forgets the calls from a depth on.
(define (make-tracer prefix width max-indent)
  (define calls '())
  ;; A call may also end by a tail call or a jump.
  (define (forget-from! depth)
    (when (and (pair? calls) (>= (call-depth (car calls)) depth))
      (unwatch! (call-id (car calls)))
      (set! calls (cdr calls))
      (forget-from! depth)))
  (define (trace-call frame)
    (define depth (frame-address frame))
    (forget-from! depth)
    (let* ((nesting (if (pair? calls) (+ (call-nesting (car calls)) 1) 0))
           (margin (if (> (* 3 nesting) max-indent)
                       (simple-format #f "~A: ~A> " prefix nesting)
                       (string-concatenate (cons* prefix ": " (make-list nesting "|  "))))))
      (define (trace-return results)
        (forget-from! depth)
        (say "~A~A" margin (values-text results))
        #f)
      (say "~A~A" margin (%call-text frame (max (- width (string-length margin)) 10)))
      (set! calls (cons (make-call depth nesting (watch! (%trap-return depth) trace-return))
                        calls))))
  (values (lambda (_)
            (for-each trace-call (remove %top-level-frame? (%capture-frames #t 1)))
            #f)
          forget-from!))

(define usual-max-indent 60)

(define-command (trace tr) profile (form #:key (width (line-width)) (max-indent usual-max-indent))
  "Shows the calls that FORM makes.
Each call of one of the program's own procedures is shown, and then what it returns."
  (receive (trace forget-from!)
      (make-tracer "trace" (check-count "a width" width) (check-count "a width" max-indent))
    (let ((level (current-level)) (id #f))
      ;; What is typed at an inner level is no part of FORM.
      (define (action results)
        (and (eq? (current-level) level) (trace results)))
      (evaluate-and-print form
                          (lambda (thunk)
                            (dynamic-wind (lambda () (set! id (watch! (%trap-calls) action)))
                                          thunk
                                          (lambda () (forget-from! 0) (unwatch! id))))))))

;;; Breakpoints and tracepoints

(define-record-type <trap>
  (make-trap index description plant forget-from id)
  trap?
  (index trap-index)
  (description trap-description)
  ;; A thunk that sets it in the VM and returns its id.
  (plant trap-plant)
  (forget-from trap-forget-from)
  ;; #f while it is disabled.
  (id trap-id set-trap-id!))

(define traps '())
(define trap-count 0)

(define (enable! trap)
  (unless (trap-id trap) (set-trap-id! trap ((trap-plant trap)))))

(define (disable! trap)
  ((trap-forget-from trap) 0)
  (unwatch! (trap-id trap))
  (set-trap-id! trap #f))

(add-hook! turn-hook
           (lambda () (for-each (lambda (trap) ((trap-forget-from trap) (%stack-depth))) traps)))

(define (next-title)
  (simple-format #f "Trap ~A" trap-count))

(define (add-trap! description plant forget-from)
  (let ((trap (make-trap trap-count description plant forget-from #f)))
    (enable! trap)
    (say "~A: ~A." (next-title) description)
    (set! traps (append traps (list trap)))
    (set! trap-count (+ trap-count 1))))

(define (add-breakpoint! place set-trap)
  (let* ((description (string-append "Breakpoint at " place))
         (reasons (list (string-append (next-title) ": " description))))
    (add-trap! description (lambda () (watch! (set-trap) (const reasons))) noop)))

(define (stoppable-procedure form)
  (let ((object ((evaluate form identity))))
    (unless (procedure? object) (error "Not a procedure:" object))
    (when (null? (%procedure-sources object))
      (error "Cannot stop in a procedure that has no source:" object))
    object))

(define (break-at-line! file line)
  (unless (and (exact-integer? line) (< 0 line (ash 1 31))) (error "Not a line's number:" line))
  (let ((found (%first-line-with-code file line)))
    (unless found
      (cond ((%first-line-with-code file 1)
             (error (simple-format #f "~A has no code from line ~A on" file line)))
            ((or (file-exists? file) (%search-load-path file))
             (say "~A is not loaded yet." file))
            (else (error "No such file:" file))))
    (add-breakpoint! (simple-format #f "~A:~A" file (or found line))
                     (lambda () (%trap-line file (or found line))))))

(define (as-text datum)
  (cond ((string? datum) datum)
        ((symbol? datum) (symbol->string datum))
        (else #f)))

(define-command (break br bp) debug (place)
  "Stops at a procedure or at FILE:LINE.
A number alone is a line in the file of the selected frame, or else of what has been typed."
  (let* ((text (and (not (and (symbol? place) (defined? place))) (as-text place)))
         (colon (and text (string-rindex text #\:)))
         (line (and colon (string->number (substring text (+ colon 1))))))
    (cond (line (break-at-line! (substring text 0 colon) line))
          ((number? place)
           (break-at-line! (if (stopped?) (%frame-file (selected-frame)) "<standard input>") place))
          (else
           (let ((procedure (stoppable-procedure place)))
             (add-breakpoint! (%brief-text procedure (line-width))
                              (lambda () (%trap-calls procedure))))))))

(define-command (break-at-source break-at bs) debug (file line)
  "Stops at LINE of FILE.
If that has no code, stops at the first line after it that has."
  (break-at-line! (or (as-text file) (error "Not a file's name:" file)) line))

(define-command (tracepoint tp) debug (procedure)
  "Shows the calls of PROCEDURE.
What each returns is shown too."
  (let ((procedure (stoppable-procedure procedure)))
    (receive (trace forget-from!) (make-tracer (next-title) (line-width) usual-max-indent)
      (add-trap! (string-append "Tracepoint at " (%brief-text procedure (line-width)))
                 (lambda () (watch! (%trap-calls procedure) trace))
                 forget-from!))))

(define-command (traps) debug ()
  "Lists the breakpoints and tracepoints."
  (when (null? traps) (say "No traps set."))
  (for-each (lambda (trap)
              (say "  ~A: ~A~A" (trap-index trap) (trap-description trap)
                   (if (trap-id trap) "" " (disabled)")))
            traps))

(define (chosen-traps index)
  (cond ((eq? index 'all) traps)
        ((find (lambda (trap) (eqv? (trap-index trap) index)) traps) => list)
        (else (error (simple-format #f "No trap ~S. Try ,traps." index)))))

(define-command (delete del) debug (index)
  "Removes the trap numbered INDEX, or all."
  (let ((chosen (chosen-traps index)))
    (for-each disable! chosen)
    (set! traps (lset-difference eq? traps chosen))))

(define-command (disable) debug (index)
  "Turns off the trap numbered INDEX, or all."
  (for-each disable! (chosen-traps index)))

(define-command (enable) debug (index)
  "Turns on the trap numbered INDEX, or all."
  (for-each enable! (chosen-traps index)))
