;;; Stacks. Each is a snapshot of the frames that have a place in source text.

(define %stack
  (let ((type (%make-record-type 'stack '(frames id))))
    (struct-set! type 2 (lambda (stack port)
                          (simple-format port "#<stack of ~A frames>" (stack-length stack))))
    type))

(define %frame
  (let ((type (%make-record-type
               'frame '(name file line column depth code parameters bindings previous))))
    (struct-set! type 2 (lambda (frame port)
                          (simple-format port "#<frame ~A at ~A>" (%frame-title frame)
                                         (%frame-place frame))))
    type))

(define %stack-frames (record-accessor %stack 'frames))
(define %frame-name (record-accessor %frame 'name))
(define %frame-file (record-accessor %frame 'file))
(define %frame-line (record-accessor %frame 'line))
(define %frame-column (record-accessor %frame 'column))
(define %frame-depth (record-accessor %frame 'depth))
(define %frame-code (record-accessor %frame 'code))
(define %frame-parameters (record-accessor %frame 'parameters))
(define %frame-bindings (record-accessor %frame 'bindings))
(define %frame-previous (record-accessor %frame 'previous))

(define %most-frames 10000)

;; A list of up to MOST frames of SOURCE, which is a continuation or #t.
(define (%capture-frames source most)
  (fold-right (lambda (parts older)
                (cons (apply %make-struct %frame
                             (append parts (list (and (pair? older) (car older)))))
                      older))
              '()
              (%frames source most)))

;; Built-in procedures have no frames, so there may be fewer to cut than in Guile.
(define (%cut-frames frames cut)
  (cond ((and (exact-integer? cut) (< -1 cut (length frames))) (list-tail frames cut))
        ((procedure? cut)
         (let ((code (car (%procedure-addresses cut))))
           (cond ((find-tail (lambda (frame) (= (%frame-code frame) code)) frames) => cdr)
                 (else frames))))
        (else frames)))

(define (make-stack source . cuts)
  "Returns the stack of SOURCE: a continuation, a frame, or #t for the current one. CUTS apply to
its inner and outer ends in turn. Each is a count of frames, or a procedure to cut through."
  (let cut ((frames (if (frame? source)
                        (unfold not identity frame-previous source)
                        (%capture-frames source %most-frames)))
            (cuts cuts)
            (inner? #t))
    (if (pair? cuts)
        (cut (reverse (%cut-frames frames (car cuts))) (cdr cuts) (not inner?))
        (%make-struct %stack (list->vector (if inner? frames (reverse frames))) (stack-id source)))))

(define (stack? object)
  "Returns whether OBJECT is a stack."
  (%instance? object %stack))

(define (stack-length stack)
  "Returns how many frames STACK has."
  (vector-length (%stack-frames stack)))

(define (stack-ref stack index)
  "Returns a frame of STACK. The innermost has INDEX 0."
  (vector-ref (%stack-frames stack) index))

;;; Frames

(define (frame? object)
  "Returns whether OBJECT is a frame of a stack."
  (%instance? object %frame))

(define (frame-procedure-name frame)
  "Returns the name of the procedure that FRAME is for, or #f."
  (%frame-name frame))

(define (frame-previous frame)
  "Returns the frame that FRAME will return to, or #f."
  (%frame-previous frame))

(define (frame-address frame)
  "Returns how deep FRAME is in its stack, in words."
  (%frame-depth frame))

(define (frame-source frame)
  "Returns the place of FRAME, as (0 file line . column). Both numbers count from 0."
  (unless (frame? frame) (%wrong-type "frame-source" "frame" frame))
  (cons* 0 (%frame-file frame) (- (%frame-line frame) 1) (- (%frame-column frame) 1)))

(define (frame-arguments frame)
  "Returns the values that the parameters of FRAME have now, with _ for those that are gone."
  (define (value name)
    (let ((binding (find (lambda (binding) (eq? (%local-name binding) name))
                         (%frame-bindings frame))))
      (if binding (%local-ref binding '_) '_)))
  (receive (required optional keywords rest _) (apply values (%frame-parameters frame))
    (append (map value (append required optional))
            (cond ((null? rest)
                   (append-map (lambda (name) (list (symbol->keyword name) (value name))) keywords))
                  ((list? (value (car rest))) (value (car rest)))
                  (else '(_))))))

;;; Showing them

(define (%frame-place frame)
  (simple-format #f "~A:~A:~A" (%frame-file frame) (%frame-line frame) (- (%frame-column frame) 1)))

(define (%frame-title frame)
  (symbol->string (or (%frame-name frame) '<anonymous>)))

(define (%top-level-frame? frame)
  (string=? (%frame-title frame) "<top level>"))

;; The call that FRAME is for, in about WIDTH characters.
(define (%call-text frame width)
  (define (words each)
    (let next ((arguments (frame-arguments frame)) (room width))
      (cond ((null? arguments) '())
            ((<= room 0) '("..."))
            (else (let ((word (%brief-text (car arguments) each)))
                    (cons word (next (cdr arguments) (- room (string-length word) 1))))))))
  (define (text each)
    (string-append "(" (string-join (cons (%frame-title frame) (words each))) ")"))
  (cond ((%top-level-frame? frame) (%frame-title frame))
        ((<= (string-length (text width)) width) (text width))
        (else (text (max 12 (quotient width (+ (length (frame-arguments frame)) 1)))))))

;; FILE is that of the frame that was shown before this one, if any.
(define (%display-frame frame index file width port)
  (define (padded text width)
    (string-pad text (max width (string-length text))))
  (unless (equal? file (%frame-file frame))
    (simple-format port "In ~A:~%" (%frame-file frame)))
  (simple-format port "~A ~A ~A~%"
                 (padded (simple-format #f "~A:~A" (%frame-line frame) (%frame-column frame)) 9)
                 (padded (number->string index) 3)
                 (%call-text frame (max (- width 14) 10))))

(define* (display-application frame #:optional (port (current-output-port)) indent)
  "Prints on PORT the call that FRAME is for."
  (display (%call-text frame 80) port))

(define* (display-backtrace stack port #:optional first depth highlights)
  "Prints on PORT up to DEPTH frames of STACK from the FIRST on, the innermost last."
  (let ((first (or first 0)))
    (do ((index (- (min (stack-length stack) (+ first (or depth 20))) 1) (- index 1))
         (file #f (%frame-file (stack-ref stack index))))
        ((< index first))
      (%display-frame (stack-ref stack index) index file 80 port))))

(define* (backtrace #:optional highlights)
  "Prints the current stack on the current output port."
  (simple-format #t "~%Backtrace:~%")
  (display-backtrace (make-stack #t) (current-output-port))
  (newline))

(define %stack-id (make-thread-local-fluid #f))

(define (stack-id source)
  "Returns the tag of the innermost start-stack in SOURCE, which is a stack or #t for the current
one. Returns #f if there is none, and for a continuation."
  (if (stack? source) (struct-ref source 1) (and (eq? source #t) (fluid-ref %stack-id))))

;; Evaluates EXPRESSION, with TAG as the stack-id of the stacks that are made in it.
(define-syntax start-stack
  (syntax-rules ()
    ((_ tag expression) (with-fluid* %stack-id tag (lambda () expression)))))
