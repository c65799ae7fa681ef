;;; Choosing what to do by what a port gives.

(define-module (ice-9 expect)
  #:use-module (ice-9 regex)
  #:export (expect expect-char-proc expect-eof-proc expect-port expect-strings
            expect-strings-compile-flags expect-strings-exec-flags expect-timeout
            expect-timeout-proc))

;; The port that expect reads, or #f for the current one.
(define expect-port #f)
;; The seconds that expect waits, or #f for no limit.
(define expect-timeout #f)
;; #f, or what expect calls with the text so far when the time is up.
(define expect-timeout-proc #f)
;; #f, or what expect calls with the text so far when the input ends.
(define expect-eof-proc #f)
;; #f, or what expect calls with each character that it reads.
(define expect-char-proc #f)
;; The flags with which expect-strings makes its regexps.
(define expect-strings-compile-flags regexp/newline)
;; The flags with which expect-strings matches its regexps.
(define expect-strings-exec-flags regexp/noteol)

;; Each of CLAUSES is a pair of a test and a procedure to give the test's result to.
(define (await port timeout on-timeout on-eof on-char . clauses)
  (define source (or port (current-input-port)))
  (define deadline (and timeout (+ (current-second) timeout)))
  (define (in-time?)
    (or (not deadline)
        (not (file-port? source))
        (pair? (car (select (list source) '() '() (- deadline (current-second)))))))
  (let next ((text ""))
    (if (in-time?)
        (let* ((char (read-char source))
               (end? (eof-object? char))
               (text (if end? text (string-append text (string char)))))
          (when on-char (on-char char))
          (let try ((clauses clauses))
            (cond ((null? clauses) (if end? (and on-eof (on-eof text)) (next text)))
                  (((caar clauses) text end?) => (cdar clauses))
                  (else (try (cdr clauses))))))
        (and on-timeout (on-timeout text)))))

(define (matcher pattern compile-flags exec-flags)
  (let ((regexp (make-regexp pattern compile-flags)))
    (lambda (text end?)
      (and-let* ((flags (if end? (logand exec-flags (lognot regexp/noteol)) exec-flags))
                 (found (regexp-exec regexp text 0 flags)))
        (map (lambda (group) (match:substring found group)) (iota (match:count found)))))))

(define-syntax action
  (syntax-rules (=>)
    ((_) identity)
    ((_ => receiver) (lambda (results) (apply receiver results)))
    ((_ body ...) (lambda (results) body ...))))

;; The settings are whatever their names mean where the macro is used.
(define (expansion keyword clauses)
  #`(await #,@(datum->syntax keyword '(expect-port expect-timeout expect-timeout-proc
                                       expect-eof-proc expect-char-proc))
           #,@clauses))

;; (_ (test body ...) ...)
;; Reads characters until a TEST accepts the text so far, and evaluates its body.
(define-syntax expect
  (lambda (form)
    (syntax-case form ()
      ((keyword (test . body) ...) (expansion #'keyword #'((cons test (action . body)) ...))))))

;; (_ (pattern body ...) ...)
;; As expect, with a regexp for each test.
(define-syntax expect-strings
  (lambda (form)
    (syntax-case form ()
      ((keyword (pattern . body) ...)
       (with-syntax ((flags (datum->syntax #'keyword '(expect-strings-compile-flags
                                                       expect-strings-exec-flags))))
         (expansion #'keyword #'((cons (matcher pattern . flags) (action . body)) ...)))))))
