;;; Calls procedures with bad arguments, and announces each call before it makes it.
;;;
;;; Usage: caller.scm MODE SEED CALLS MODULE NAME...

(use-modules (ice-9 binary-ports) (ice-9 regex) (ice-9 threads) (rnrs bytevectors) (srfi srfi-1)
             (tercet private))

(include "arguments.scm")

(define-values (mode seed calls module names)
  (apply (lambda (_ mode seed calls module . names)
           (values mode seed (string->number calls)
                   (resolve-module (call-with-input-string module read))
                   (map string->symbol names)))
         (command-line)))

(define announcements (current-output-port))
(define dice #f)

(define (roll sides) (random sides dice))
(define (pick choices) (vector-ref choices (roll (vector-length choices))))

;;; Choosing arguments

;; What earlier calls returned, which is how a module's own types come to be tried.
(define results (make-vector 16 (cons #f (const #f))))

(define (keep-result! name result)
  ;; A vtable may be one that this program needs intact.
  (when (and (not (struct-vtable? result))
             (or (struct? result) (array? result) (pair? result) (port? result)))
    (vector-set! results (roll (vector-length results)) (cons `(result-of ,name) (const result)))))

(define (damaged recipe)
  (let ((index (roll 8)) (field (pick (pick kinds))))
    (cons `(damaged ,(car recipe) ,index ,(car field))
          (lambda ()
            (let* ((object ((cdr recipe)))
                   (copy (if (struct? object) (%struct-copy object) object)))
              (false-if-exception (struct-set! copy index ((cdr field))))
              copy)))))

(define (any-recipe)
  (case (roll 12)
    ((0) (pick results))
    ((1) (damaged (pick (pick (vector results others)))))
    (else (pick (pick kinds)))))

(define (any-recipes procedure)
  (let* ((arity (or (procedure-minimum-arity procedure) '(0 0 #t)))
         (spare (+ (cadr arity) (if (caddr arity) 4 0))))
    (list-tabulate (if (zero? (roll 12)) (roll 7) (+ (car arity) (roll (+ spare 1))))
                   (lambda (_) (any-recipe)))))

;; Another of the same kind, as often as not.
(define (replacement recipe)
  (let ((kind (find (lambda (kind) (memq recipe (vector->list kind))) (vector->list kinds))))
    (if (and kind (zero? (roll 2))) (pick kind) (any-recipe))))

(define (with-one-replaced recipes)
  (let ((chosen (roll (max 1 (length recipes)))))
    (map (lambda (recipe index) (if (= index chosen) (replacement recipe) recipe))
         recipes (iota (length recipes)))))

;; Works toward arguments that get past a procedure's checks, then stays near those that DID-WELL.
(define (next-recipes procedure recipes arguments blamed did-well)
  (let ((blamed? (lambda (argument) (and blamed (memq argument blamed)))))
    (cond ((or (null? recipes) (zero? (roll 60))) (any-recipes procedure))
          ((and (any blamed? arguments) (not (and did-well (zero? (roll 4)))))
           (map (lambda (recipe argument) (if (blamed? argument) (any-recipe) recipe))
                recipes arguments))
          (else (with-one-replaced (or did-well recipes))))))

;;; Interrupting and disturbing calls

;; The arguments of the call that is under way, in a list of its own, or #f.
(define current #f)
(define escape (make-prompt-tag))
(define slice-microseconds 3000)

(define (abandon call)
  (when (eq? call current)
    (set! current #f)
    (abort-to-prompt escape)))

;; Procedures written in Scheme may rightly loop for ever, as on a circular list.
(define (interrupt-long-calls caller pass-time)
  (let watch ((call current))
    (pass-time)
    (when (and call (eq? call current))
      (system-async-mark (lambda () (abandon call)) caller))
    (watch current)))

;; Changes OBJECT, mostly back and forth.
(define (disturb! object turn)
  (cond ((and (pair? object) (pair? (cdr object)))
         (let* ((cell (cdr object)) (item (car cell)) (rest (cdr cell)))
           (set-cdr! cell (case (modulo turn 3) ((0) '()) ((1) object) (else 1)))
           (set-car! cell turn)
           (list? object)                 ; This takes a moment.
           (set-car! cell item)
           (set-cdr! cell rest)))
        ((string? object) (string-fill! object (string-ref "aéλ " (modulo turn 4))))
        ((vector? object) (vector-fill! object (if (even? turn) turn #\a)))
        ((bytevector? object) (bytevector-fill! object (if (even? turn) 97 255)))
        ((char-set? object) (char-set-complement! object))
        ((hash-table? object)
         (if (zero? (modulo turn 50)) (hash-clear! object) (hash-set! object turn turn)))
        ((input-port? object) (unread-char (read-char object) object))
        ((output-port? object) (write turn object))))

(define (disturb-arguments)
  (let ((end (+ (get-internal-real-time)
                (* slice-microseconds (/ internal-time-units-per-second 1000000)))))
    (do ((turn 0 (+ turn 1))) ((> (get-internal-real-time) end))
      (for-each (lambda (object) (false-if-exception (disturb! object turn)))
                (car (or current '(())))))))

;;; Calling

(define (announce name recipes)
  (format announcements "~a ~s\n" name (map car recipes))
  (force-output announcements))

;; Returns the objects that the call's error blames, or #f if it returns.
(define (attempt name procedure arguments)
  (define (call)
    (catch #t
      (lambda ()
        (call-with-values (lambda () (apply procedure arguments))
          (lambda results (for-each (lambda (result) (keep-result! name result)) results)))
        #f)
      (lambda (key . details)
        (if (and (= (length details) 4) (list? (caddr details)))
            (caddr details)
            '()))))
  (call-with-prompt escape
    (lambda ()
      (set! current (list arguments))
      (let ((blamed (if (string=? mode "Racing")
                        (do ((left 20 (- left 1)) (blamed '() (call))) ((zero? left) blamed))
                        (call))))
        (set! current #f)
        blamed))
    (const '())))

;; Compiled code has its own versions of many primitives, which only a direct call reaches.
(define (direct-caller name)
  (eval `(case-lambda ((a) (,name a)) ((a b) (,name a b)) ((a b c) (,name a b c))
                      (all (apply ,name all)))
        module))

(define (misuse name)
  (let ((procedure (module-ref module name)))
    (when (procedure? procedure)
      (set! dice (seed->random-state (format #f "~a ~a ~a" mode seed name)))
      (let ((caller (if (string=? mode "Compiled") (direct-caller name) procedure)))
        (let next ((left calls) (recipes (any-recipes procedure)) (did-well #f))
          (unless (zero? left)
            (announce name recipes)
            (let* ((arguments (map (lambda (recipe) ((cdr recipe))) recipes))
                   (blamed (attempt name caller (list-copy arguments)))
                   (did-well (if blamed did-well recipes)))
              (next (- left 1) (next-recipes procedure recipes arguments blamed did-well)
                    did-well))))))))

(if (string=? mode "Sandboxed")
    (set! kinds (list->vector (cons* internals internals internals (vector->list kinds))))
    (let ((caller (current-thread)))
      (begin-thread (interrupt-long-calls caller (if (string=? mode "Racing")
                                                     disturb-arguments
                                                     (lambda () (usleep slice-microseconds)))))))

(for-each (lambda (name)
            (parameterize ((current-input-port (open-input-string "some input"))
                           (current-output-port (%make-void-port "w"))
                           (current-error-port (%make-void-port "w")))
              (misuse name)))
          names)
(display "done\n")
