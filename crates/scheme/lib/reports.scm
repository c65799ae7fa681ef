;;; Describing exceptions.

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
        ((memq key %error-keys) (apply %print-error port (list-head arguments 3)))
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

(define (%exit-if-asked object)
  (cond ((eq? (exception-kind object) 'quit) (%exit (%exit-status (exception-args object))))
        ((and (not (%instance? object %thrown)) (%find-component object &quit-exception))
         => (lambda (quit) (%exit (struct-ref quit 0))))))

(define (%uncaught object)
  (%exit-if-asked object)
  (let ((report (apply %make-report (%report-arguments object)))
        (facts (list object (exception-kind object) (exception-args object))))
    (%leave-program (lambda () (apply %fail report facts)))))
