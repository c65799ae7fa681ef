;;; Works with Common Lisp from Scheme.

(define-module (tercet lisp)
  #:use-module (tercet private)
  #:export (lisp->scheme lisp-eval scheme->lisp))

(define (call name . arguments)
  (let ((function (%guest-value 'lisp name)))
    ((%guest-value 'lisp '%as-lisp) (lambda () (apply function arguments)))))

(define (lisp-eval text)
  "Evaluates the string TEXT as Common Lisp, and returns the values of its last form."
  (unless (string? text) (%wrong-type "lisp-eval" "string" text))
  (%guest-globals 'lisp)
  (call '%evaluate-for-host text))

(define (lisp->scheme value)
  "Returns a copy of VALUE with Scheme's hash tables in place of Lisp's."
  (call '%recopy value #nil))

(define (scheme->lisp value)
  "Returns a copy of VALUE with Lisp's hash tables in place of Scheme's."
  (call '%recopy value #t))
