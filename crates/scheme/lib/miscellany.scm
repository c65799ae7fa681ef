;;; Small procedures of Guile's that belong to no larger topic.

(define (->bool object)
  "Returns #f if OBJECT is false, and #t otherwise."
  (and object #t))

(define (nil? object)
  "Returns whether OBJECT is #nil, #f or the empty list."
  (or (not object) (null? object)))

(define (and-map test items)
  "Returns the last result of TEST on ITEMS, or #f as soon as it gives that."
  (every test items))

(define (or-map test items)
  "Returns the first true result of TEST on ITEMS, or #f."
  (any test items))

(define (self-evaluating? object)
  "Returns whether OBJECT, as an expression, is its own value."
  (not (or (symbol? object) (pair? object) (null? object))))

(define (copy-tree tree)
  "Returns a copy of all the pairs and vectors in TREE."
  ;; A path that is circular comes back to the landmark, which moves at each power of two.
  (let copy ((tree tree) (landmark #f) (depth 1))
    (define (below part)
      (copy part (if (zero? (logand depth (- depth 1))) tree landmark) (+ depth 1)))
    (cond ((not (or (pair? tree) (vector? tree))) tree)
          ((eq? tree landmark) (%wrong-type "copy-tree" "non-circular data structure" tree))
          ((pair? tree) (cons (below (car tree)) (below (cdr tree))))
          (else (vector-map (lambda (item) (below item)) tree)))))

(define (kw-arg-ref arguments keyword)
  "Returns what follows KEYWORD in the list ARGUMENTS, or #f."
  (let ((rest (memq keyword arguments)))
    (and rest (pair? (cdr rest)) (cadr rest))))

(define (peek . objects)
  "Writes OBJECTS as a comment on a line of their own, and returns the last."
  (simple-format #t "~%;;; ~S~%" objects)
  (last objects))

(define pk peek)

(define (warn . objects)
  "Displays OBJECTS as a warning on the warning port, and returns the last."
  (simple-format (current-warning-port) "~%;;; WARNING ~A~%" objects)
  (last objects))

(define (%sloppy-search same?)
  (lambda (key alist)
    "Returns the first pair in ALIST whose car is KEY, or #f. Anything else in it is passed over."
    (let next ((rest alist))
      (and (pair? rest)
           (if (and (pair? (car rest)) (same? (caar rest) key)) (car rest) (next (cdr rest)))))))

(define sloppy-assq (%sloppy-search eq?))
(define sloppy-assv (%sloppy-search eqv?))
(define sloppy-assoc (%sloppy-search equal?))

(define (%first-deleter same?)
  (lambda (item items)
    "Returns ITEMS with the first ITEM unlinked."
    (let ((head (cons #f items)))
      (let next ((before head))
        (when (pair? (cdr before))
          (if (same? (cadr before) item) (set-cdr! before (cddr before)) (next (cdr before)))))
      (cdr head))))

(define delq1! (%first-deleter eq?))
(define delv1! (%first-deleter eqv?))
(define delete1! (%first-deleter equal?))

(define (list-cdr-set! items index tail)
  "Sets the cdr of the pair at INDEX of ITEMS, and returns TAIL."
  (list-ref items index)                ; Its errors are the right ones.
  (set-cdr! (list-tail items index) tail)
  tail)

(define make-mutable-parameter make-parameter)

;; One of the hooks of Guile's REPL. Libraries add to it, and Tercet does not run it.
(define abort-hook (make-hook))
(define exit-hook (make-hook))
(define before-read-hook (make-hook))
(define after-read-hook (make-hook))
(define before-eval-hook (make-hook 1))
(define after-eval-hook (make-hook 1))
(define after-print-hook (make-hook 1))
(define before-error-hook (make-hook))
(define after-error-hook (make-hook))
(define before-backtrace-hook (make-hook))
(define after-backtrace-hook (make-hook))

;; A hook that the REPL runs on each value before it prints it.
(define before-print-hook (make-hook 1))

(define (batch-mode?)
  "Returns #t: an error never starts a debugger."
  #t)

;; The name of the language that is being read.
(define current-language (make-parameter 'scheme))

;;; Options for debugging. They are kept, but change nothing: errors always have a backtrace.

(define %debug-options '(show-file-name #t stack 0 backtrace depth 20 width 79))

(define* (debug-options #:optional settings)
  "Returns the list of debugging options, after replacing it with SETTINGS if that is a list."
  (when (list? settings) (set! %debug-options settings))
  %debug-options)

(define debug-options-interface debug-options)

(define (debug-enable . flags)
  "Adds FLAGS to the debugging options."
  (debug-options (lset-union eq? (debug-options) flags)))

(define (debug-disable . flags)
  "Takes FLAGS from the debugging options."
  (debug-options (lset-difference eq? (debug-options) flags)))

(define (%set-debug-option! name value)
  (receive (before rest) (span (lambda (item) (not (eq? item name))) (debug-options))
    (debug-options (append before (list name value) (if (pair? rest) (cddr rest) '())))))

;; Sets one of the debugging options.
(define-syntax debug-set!
  (syntax-rules ()
    ((_ name value) (%set-debug-option! 'name value))))
