;;; Looking at a program that has stopped: its frames, and the variables in them.

(define-module (tercet repl debugger)
  #:use-module (tercet private)
  #:use-module (tercet repl)
  #:use-module ((tercet repl console) #:select (start-line))
  #:autoload (tercet repl scope) (frame-compiler)
  #:export (check-count debug-at-trap line-width selected-frame stopped?))

(define (check-count what object)
  "Returns OBJECT, which must be a whole number. WHAT says what it is for."
  (unless (and (exact-integer? object) (>= object 0))
    (error (string-append "Expected " what ", not:") object))
  object)

;; The columns that a line about a frame or a value may take.
(define line-width (make-parameter 100))

;;; Stops

(define-record-type <stop>
  (make-stop stack explain index)
  stop?
  (stack stop-stack)
  ;; A thunk that prints why the program stopped.
  (explain stop-explain)
  (index stop-index set-stop-index!))

(define (current-stop)
  (or (level-state (current-level)) (error "Nothing to debug: no program has stopped")))

(define (frame-count)
  (stack-length (stop-stack (current-stop))))

(define (stopped?)
  "Returns whether the current level has frames to look at."
  (and (level-state (current-level)) (> (frame-count) 0)))

(define (selected-frame)
  "Returns the frame that commands apply to."
  (when (zero? (frame-count)) (error "There are no frames: only built-in code was running"))
  (stack-ref (stop-stack (current-stop)) (stop-index (current-stop))))

(define (evaluate-in! level frame)
  (set-level-compiler! level (and frame ((or (own-frame-compiler) frame-compiler)
                                         (visible-variables frame)))))

(define (attach! level stop)
  (let ((stack (stop-stack stop)))
    (set-level-state! level stop)
    ;; The top level keeps the stack of the last error, but goes on as if there had been none.
    (evaluate-in! level (and (level-outer level) (> (stack-length stack) 0) (stack-ref stack 0)))))

(add-hook! stop-hook
           (lambda (level exception)
             (define (explain)
               (print-exception (current-output-port) #f (exception-kind exception)
                                (exception-args exception)))
             (attach! level (make-stop (make-stack #t) explain 0))))

(define (debug-at-trap reasons)
  "Prints the strings REASONS and where the program is, and runs a REPL until that resumes it."
  (define (explain)
    (for-each (lambda (reason) (say "~A" reason)) reasons))
  (let ((level (make-level #:resumable? #t))
        (stop (make-stop (make-stack #t) explain 0)))
    (attach! level stop)
    (explain)
    (when (> (stack-length (stop-stack stop)) 0) (show-frame stop))
    (when (and (interactive?) (pair? reasons))
      (say "Type `,bt' for a backtrace, `,c' to go on or `,q' to give up."))
    (enter-level level)))

;;; Frames

(define (show-source frame)
  (let ((parts (%source-excerpt (%frame-file frame) (%frame-line frame) (%frame-column frame)))
        (number (number->string (%frame-line frame))))
    (define (blank text)
      (string-map (lambda (char) (if (char=? char #\tab) char #\space)) text))
    (when parts
      (say "~A | ~A" number (string-concatenate parts))
      (say "~A | ~A~A" (blank number) (blank (first parts))
           (make-string (string-length (second parts)) #\^)))))

(define (show-frame stop)
  (let ((frame (stack-ref (stop-stack stop) (stop-index stop))))
    (start-line (current-output-port))
    (%display-frame frame (stop-index stop) #f (line-width) (current-output-port))
    (show-source frame)))

(define (select! index)
  (set-stop-index! (current-stop) index)
  (evaluate-in! (current-level) (selected-frame))
  (show-frame (current-stop)))

(define (move! distance end)
  (selected-frame)
  (let* ((index (stop-index (current-stop)))
         (target (max 0 (min (+ index distance) (- (frame-count) 1)))))
    (if (and (= target index) (not (zero? distance)))
        (say "Already at ~A frame." end)
        (select! target))))

;; How many frames a backtrace shows unless it is told.
(define usual-frame-count 40)

(define (show-frames start end width full?)
  (let ((stack (stop-stack (current-stop))))
    (do ((index (- end 1) (- index 1))
         (file #f (%frame-file (stack-ref stack index))))
        ((< index start))
      (%display-frame (stack-ref stack index) index file width (current-output-port))
      (when full? (show-variables (stack-ref stack index) 16 width)))))

(define-command (backtrace bt) debug (#:optional count #:key (width (line-width)) full?)
  "Prints a backtrace.
COUNT picks that many of the innermost frames, or if it is negative, of the outermost. With
#:full? #t, each frame comes with its variables."
  (unless (or (not count) (exact-integer? count)) (error "Expected a number of frames, not:" count))
  (check-count "a width" width)
  (selected-frame)
  (let* ((total (frame-count))
         (shown (min total (abs (or count usual-frame-count)))))
    (when (= total %most-frames) (say "Only the innermost ~A frames were kept." total))
    (when (and (not count) (< shown total))
      (say "... ~A more frames. Type `,bt ~A' for them." (- total shown) total))
    (if (and count (negative? count))
        (show-frames (- total shown) total width full?)
        (show-frames 0 shown width full?))))

(define-command (up) debug (#:optional (count 1))
  "Selects a caller's frame.
It is the one COUNT further out."
  (move! (check-count "a number of frames" count) "outermost"))

(define-command (down) debug (#:optional (count 1))
  "Selects a callee's frame.
It is the one COUNT further in."
  (move! (- (check-count "a number of frames" count)) "innermost"))

(define-command (frame fr) debug (#:optional index)
  "Shows or selects a frame.
INDEX is its number in a backtrace. Expressions see the variables of the selected frame."
  (selected-frame)
  (when (and index (>= (check-count "a frame's number" index) (frame-count)))
    (error (simple-format #f "No frame ~A: the outermost is ~A" index (- (frame-count) 1))))
  (select! (or index (stop-index (current-stop)))))

;;; Variables

;; The outermost first, less those that inner ones shadow.
(define (visible-variables frame)
  (reverse (delete-duplicates (reverse (%frame-bindings frame))
                              (lambda (a b) (eq? (%local-name a) (%local-name b))))))

(define (show-variables frame indent width)
  (define missing (list 'missing))
  (for-each (lambda (variable)
              (let ((value (%local-ref variable missing)))
                (say "~A~A = ~A~A" (make-string indent #\space) (%local-name variable)
                     (cond ((not (eq? value missing)) (%brief-text value (max (- width 20) 10)))
                           ((%local-assignable? variable) "<not yet defined>")
                           (else "<optimised away>"))
                     (if (%local-slot variable) "" "  ; closed over"))))
            (visible-variables frame)))

(define-command (locals) debug (#:key (width (line-width)))
  "Shows the selected frame's variables."
  (check-count "a width" width)
  (if (null? (%frame-bindings (selected-frame)))
      (say "No local variables.")
      (show-variables (selected-frame) 2 width)))

(define-command (error-message error) debug ()
  "Shows again why the program stopped."
  ((stop-explain (current-stop))))

(define-command (width) debug (#:optional columns)
  "Shows or sets the debugger's width.
Backtraces, variables and traces are cut short to fit in COLUMNS."
  (when columns (line-width (check-count "a number of columns" columns)))
  (say "The width is ~A columns." (line-width)))
