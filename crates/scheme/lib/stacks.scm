;;; Stacks. A frame knows its procedure's name and its place, but not its arguments.

(define %stack (%make-record-type 'stack '(frames id)))

(define %frame (%make-record-type 'frame '(name file line column previous)))

(define %most-frames 10000)

(define* (make-stack source #:optional (inner 0) (outer 0) . ignored)
  "Returns the stack of SOURCE, a continuation or #t for the current one, less INNER and OUTER
frames at its ends."
  (let* ((frames (fold-right (lambda (parts older)
                               (cons (apply %make-struct %frame
                                            (append parts (list (and (pair? older) (car older)))))
                                     older))
                             '()
                             (%frames source %most-frames)))
         ;; Built-in procedures have no frames, so there may be fewer to cut than in Guile.
         (cut (lambda (frames count)
                (if (and (exact-integer? count) (< -1 count (length frames)))
                    (list-tail frames count)
                    frames))))
    (%make-struct %stack (list->vector (reverse (cut (reverse (cut frames inner)) outer)))
                  (stack-id source))))

(define (stack? object)
  "Returns whether OBJECT is a stack."
  (%instance? object %stack))

(define (frame? object)
  "Returns whether OBJECT is a frame of a stack."
  (%instance? object %frame))

(define %stack-frames (record-accessor %stack 'frames))
;; Returns the name of a frame's procedure, or #f.
(define frame-procedure-name (record-accessor %frame 'name))
;; Returns the frame that a frame returns to, or #f.
(define frame-previous (record-accessor %frame 'previous))

(define (stack-length stack)
  "Returns how many frames STACK has."
  (vector-length (%stack-frames stack)))

(define (stack-ref stack index)
  "Returns a frame of STACK. The innermost has INDEX 0."
  (vector-ref (%stack-frames stack) index))

(define (frame-source frame)
  "Returns the place of FRAME, as (0 file line . column). Both numbers count from 0."
  (unless (frame? frame) (%wrong-type "frame-source" "frame" frame))
  (cons* 0 (struct-ref frame 1) (- (struct-ref frame 2) 1) (- (struct-ref frame 3) 1)))

(define (%frame-place frame)
  (let ((source (frame-source frame)))
    (simple-format #f "~A:~A:~A" (cadr source) (+ (caddr source) 1) (cdddr source))))

(define* (display-backtrace stack port #:optional first depth highlights)
  "Prints on PORT up to DEPTH frames of STACK from the FIRST on, the innermost last."
  (let ((first (or first 0)))
    (do ((index (- (min (stack-length stack) (+ first (or depth 20))) 1) (- index 1)))
        ((< index first))
      (let ((frame (stack-ref stack index)))
        (simple-format port "~A ~A at ~A~%" (string-pad (number->string index) 4)
                       (or (frame-procedure-name frame) '_) (%frame-place frame))))))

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
