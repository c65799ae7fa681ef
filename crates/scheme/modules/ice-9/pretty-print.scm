;;; Printing data and code on several lines, or cut short to fit on one.

(define-module (ice-9 pretty-print)
  #:export (pretty-print truncated-print))

(define (text-of object display?)
  (simple-format #f (if display? "~A" "~S") object))

(define (quotation-mark form)
  (and (pair? form) (pair? (cdr form)) (null? (cddr form))
       (assq-ref '((quote . "'") (quasiquote . "`") (unquote . ",") (unquote-splicing . ",@"))
                 (car form))))

;; OBJECT on one line, or #f if that takes more than ROOM characters.
(define (one-line object room display?)
  (define pieces '())
  (define (emit text)
    (set! pieces (cons text pieces))
    (set! room (- room (string-length text)))
    (>= room 0))
  (define (items rest)
    (and (item (car rest))
         (cond ((null? (cdr rest)) (emit ")"))
               ((pair? (cdr rest)) (and (emit " ") (items (cdr rest))))
               (else (and (emit " . ") (item (cdr rest)) (emit ")"))))))
  (define (item object)
    (cond ((quotation-mark object) => (lambda (mark) (and (emit mark) (item (cadr object)))))
          ((pair? object) (and (emit "(") (items object)))
          ((and (vector? object) (> (vector-length object) room)) #f)
          (else (emit (text-of object display?)))))
  (and (item object) (string-concatenate (reverse pieces))))

;; How a form that starts with a symbol is laid out: the styles of the operands that stay on the
;; first line, the style of the rest, and whether the rest line up under the first of them. The
;; styles are code, and plain, which pays no heed to a list's first item.
(define (layout form)
  (case (car form)
    ((define define* define-public define-syntax lambda lambda* let* letrec let-syntax letrec-syntax
      syntax-rules with-syntax)
     (values '(plain) 'code #f))
    ((let) (values (if (and (pair? (cdr form)) (symbol? (cadr form))) '(code plain) '(plain))
                   'code #f))
    ((if set!) (values '(code) 'code #f))
    ((case) (values '(code) 'plain #f))
    ((cond) (values '() 'plain #t))
    ((do) (values '(plain below) 'code #f))
    ((syntax-case) (values '(code plain) 'code #f))
    ((begin) (values '() 'code #f))
    (else (values '() 'code (<= (string-length (symbol->string (car form))) 5)))))

(define* (pretty-print object #:optional given-port
                       #:key (port (or given-port (current-output-port))) display? (width 79)
                       (max-expr-width 50) (per-line-prefix ""))
  "Prints OBJECT on as many lines of WIDTH as it needs, each after PER-LINE-PREFIX."
  (define room (- width (string-length per-line-prefix)))
  (define column 0)

  (define (emit text)
    (display text port)
    (set! column (+ column (string-length text))))

  (define (move-to target)
    (when (> column target)
      (newline port)
      (display per-line-prefix port)
      (set! column 0))
    (emit (make-string (- target column) #\space)))

  ;; CLOSERS is the number of parentheses that will follow on the same line.
  (define (print object style closers)
    (cond ((not (or (pair? object) (vector? object))) (emit (text-of object display?)))
          ((one-line object (min (- room column closers) (- max-expr-width 1)) display?) => emit)
          ((vector? object) (emit "#") (print-plain (vector->list object) closers))
          ((eq? style 'plain) (print-plain object closers))
          ((quotation-mark object)
           => (lambda (mark) (emit mark) (print (cadr object) 'code closers)))
          ((symbol? (car object)) (print-form object closers))
          (else (print-plain object closers))))

  (define (print-first items style closers)
    (print (car items) style (if (null? (cdr items)) (+ closers 1) 0)))

  (define (print-down items indent style closers)
    (cond ((null? items) (emit ")"))
          (else
           (move-to indent)
           (unless (pair? items) (emit ".") (move-to indent))
           (let ((items (if (pair? items) items (list items))))
             (print-first items style closers)
             (print-down (cdr items) indent style closers)))))

  (define (print-plain items closers)
    (emit "(")
    (print-down items column 'code closers))

  (define (print-form form closers)
    (define start column)
    (emit "(")
    (emit (text-of (car form) display?))
    (receive (headers style aligned?) (layout form)
      (let ((second-column (+ column 1)))
        (let next ((items (cdr form)) (headers headers))
          (cond ((and (pair? items) (pair? headers))
                 (move-to (if (eq? (car headers) 'below) second-column (+ column 1)))
                 (print-first items (if (eq? (car headers) 'code) 'code 'plain) closers)
                 (next (cdr items) (cdr headers)))
                (else (print-down items (if aligned? second-column (+ start 2)) style closers)))))))

  (display per-line-prefix port)
  (print object 'code 0)
  (newline port))

(define* (truncated-print object #:optional given-port
                          #:key (port (or given-port (current-output-port))) (width 79) display?
                          breadth-first?)
  "Prints as much of OBJECT as fits in WIDTH characters."
  (define ellipsis (if (string-prefix? "UTF" (port-encoding port)) "…" "..."))
  (define dots (string-length ellipsis))

  ;; The first of ITEMS, leaving RESERVE characters for what CONTINUE makes of the rest.
  (define (first-then items width reserve continue)
    (let* ((share (if (and breadth-first? (list? items)) (quotient width (length items)) width))
           (first (fit (car items) (max 1 (min share (- width reserve))))))
      (string-append first " " (continue (cdr items) (- width (string-length first) 1)))))

  (define (proper items width)
    (cond ((null? items) "")
          ((and (null? (cdr items)) (> width 1)) (fit (car items) width))
          ((<= width (+ dots 1)) ellipsis)
          (else (first-then items width (+ dots 1) proper))))

  (define (dotted items width)
    (cond ((not (pair? items)) (string-append ". " (fit items (- width 2))))
          ((<= width 4) ". #")
          (else (first-then items width 4 dotted))))

  (define (enclosed prefix inside least width)
    (let ((room (- width (string-length prefix) 2)))
      (if (< room least) "#" (string-append prefix "(" (inside room) ")"))))

  (define (array object width)
    (let* ((text (if (vector? object) "#(" (text-of object display?)))
           (prefix (substring text 0 (string-index text #\()))
           (contents (array->list object)))
      (if (zero? (array-rank object))
          (enclosed prefix (lambda (room) (fit contents room)) 1 width)
          (enclosed prefix (lambda (room) (proper contents room)) dots width))))

  (define (atom text width)
    (let* ((ends (find (lambda (ends) (string-prefix? (car ends) text))
                       '(("\"" . "\"") ("#<" . ">") ("#*" . ""))))
           (kept (and ends (- width dots (string-length (cdr ends))))))
      (cond ((<= (string-length text) width) text)
            ((and ends (>= kept (string-length (car ends))))
             (string-append (substring text 0 kept) ellipsis (cdr ends)))
            (else "#"))))

  (define (fit object width)
    (cond ((list? object) (enclosed "" (lambda (room) (proper object room)) dots width))
          ((pair? object) (enclosed "" (lambda (room) (dotted object room)) 3 width))
          ((and (array? object) (not (string? object)) (not (bitvector? object)))
           (array object width))
          (else (atom (text-of object display?) width))))

  (unless (positive? width) (error "expected a positive width:" width))
  (display (fit object width) port))
