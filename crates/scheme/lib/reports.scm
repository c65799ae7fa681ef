;;; Describing exceptions and stacks.

;; An association list from keys to the printers that programs have given them.
(define %exception-printers '())

(define (set-exception-printer! key printer)
  "Has print-exception call PRINTER with a port, KEY, the arguments and a thunk for the default."
  (set! %exception-printers (acons key printer %exception-printers)))

(define (%print-error port who template irritants)
  (when who (simple-format port "In procedure ~A: " who))
  (apply simple-format port template (or irritants '())))

(define (%print-components port exception)
  (define (print-component component number)
    (let* ((type (struct-vtable component))
           (fields (record-type-fields type)))
      (simple-format port "~%  ~A. ~A" number (record-type-name type))
      (unless (null? fields) (display ":" port))
      (if (= (length fields) 1)
          (simple-format port " ~S" (struct-ref component 0))
          (for-each (lambda (field index)
                      (simple-format port "~%      ~A: ~S" field (struct-ref component index)))
                    fields
                    (iota (length fields))))))
  (let ((components (simple-exceptions exception)))
    (for-each print-component components (iota (length components) 1))))

(define (%print-syntax-error port who message source form subform . _)
  (simple-format port "Syntax error:~%")
  (if source
      (simple-format port "~A:~A:~A: " (or (assq-ref source 'filename) "unknown file")
                     (+ (assq-ref source 'line) 1) (assq-ref source 'column))
      (display "unknown location: " port))
  (when who (simple-format port "~A: " who))
  (display message port)
  (cond (subform (simple-format port " in subform ~S of ~S" subform form))
        (form (simple-format port " in form ~S" form))))

;; Guile prints the messages of only these.
(define %error-keys
  '(goops-error host-not-found misc-error no-data no-recovery null-pointer-error out-of-memory
                out-of-range program-error read-error regular-expression-syntax signal
                stack-overflow system-error try-again unbound-variable wrong-number-of-args
                wrong-type-arg))

(define (%print-throw port key arguments)
  (define (default)
    (simple-format port "Throw to key `~A' with args `~S'." key arguments))
  (cond ((assq-ref %exception-printers key) => (lambda (print) (print port key arguments default)))
        ((and (eq? key '%exception) (pair? arguments) (exception? (car arguments)))
         (display "ERROR:" port)
         (%print-components port (car arguments)))
        ((and (eq? key 'syntax-error) (>= (length arguments) 5))
         (apply %print-syntax-error port arguments))
        ((not (%error-arguments? arguments)) (default))
        ((memq key %error-keys) (%print-error port (car arguments) (cadr arguments) (caddr arguments)))
        ((and (eq? key 'keyword-argument-error) (pair? (last arguments)))
         (simple-format port "~A: ~S" (cadr arguments) (car (last arguments))))
        (else (default))))

(define (print-exception port frame key arguments)
  "Prints a throw to KEY with ARGUMENTS on PORT, after the place of FRAME unless that is #f."
  (when frame (simple-format port "~A: " (%frame-place frame)))
  (catch #t
    (lambda () (%print-throw port key arguments))
    (lambda _ (display "Error while printing exception." port)))
  (newline port))

(define (display-error frame port who template irritants data)
  "Prints on PORT the error that scm-error would raise with the last four arguments."
  (%print-error port who template irritants)
  (newline port))

;; The arguments of %make-report for OBJECT.
(define (%report-arguments object)
  (define (printed print)
    (list #f "~A" (list (call-with-output-string print)) #f #f))
  (let ((key (exception-kind object))
        (arguments (exception-args object)))
    (cond ((and (%instance? object %thrown) (struct-ref object 4)))
          ((and (fluid-ref %unhandled) (%instance? object &non-continuable))
           (let* ((first (car (fluid-ref %unhandled)))
                  (inner (with-fluid* %unhandled #f (lambda () (%report-arguments first)))))
             (cons* (car inner)
                    (string-append "A handler returned from a non-continuable exception: "
                                   (cadr inner))
                    (cddr inner))))
          ((not (exception? object)) (list #f "Uncaught exception: ~S" arguments #f #f))
          ((eq? key '%exception)
           (printed (lambda (port)
                      (display "Uncaught exception:" port)
                      (%print-components port object))))
          ((or (assq key %exception-printers) (eq? key 'syntax-error))
           (printed (lambda (port) (false-if-exception (%print-throw port key arguments)))))
          ((%error-arguments? arguments)
           (let ((data (and (pair? (cdddr arguments)) (cadddr arguments))))
             (if (and (eq? key 'keyword-argument-error) (pair? data) (null? (caddr arguments)))
                 (list (car arguments) "~A: ~S" (list (cadr arguments) (car data)) #f #f)
                 (append (list-head arguments 3) (list (and (eq? key 'system-error) data) #f)))))
          (else (list #f "Uncaught throw to ~S with arguments ~S" (list key arguments) #f #f)))))

(define (%uncaught object)
  (cond ((eq? (exception-kind object) 'quit) (%exit (%exit-status (exception-args object))))
        ((and (not (%instance? object %thrown)) (%find-component object &quit-exception))
         => (lambda (quit) (%exit (struct-ref quit 0))))
        (else
         (let ((report (apply %make-report (%report-arguments object))))
           (%leave-program (lambda () (%fail report)))))))

;;; Stacks. A frame knows its procedure's name and its place, but not its arguments.

(define %stack (%make-record-type 'stack '(frames)))

(define %frame (%make-record-type 'frame '(name file line column previous)))

(define %most-frames 10000)

(define* (make-stack source #:optional (inner 0) (outer 0) . _)
  "Returns the current stack, for which SOURCE is #t, less INNER and OUTER frames at its ends."
  (unless (eq? source #t) (%wrong-type "make-stack" "#t" source))
  (let* ((frames (fold-right (lambda (parts older)
                               (cons (apply %make-struct %frame
                                            (append parts (list (and (pair? older) (car older)))))
                                     older))
                             '()
                             (%frames %most-frames)))
         ;; Built-in procedures have no frames, so there may be fewer to cut than in Guile.
         (cut (lambda (frames count)
                (if (and (exact-integer? count) (< -1 count (length frames)))
                    (list-tail frames count)
                    frames))))
    (%make-struct %stack (list->vector (reverse (cut (reverse (cut frames inner)) outer))))))

(define (stack? object)
  "Returns whether OBJECT is a stack."
  (%instance? object %stack))

(define (frame? object)
  "Returns whether OBJECT is a frame of a stack."
  (%instance? object %frame))

(define %stack-frames (record-accessor %stack 'frames))
(define frame-procedure-name (record-accessor %frame 'name))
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

(define-syntax start-stack
  (syntax-rules ()
    ((_ tag expression) (begin tag expression))))
