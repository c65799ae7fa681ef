;;; A compiler from a little stack language to Tercet's assembly text.
;;;
;;;   tercet examples/bytecode/stack.scm '5 : square dup * ; square 3 + print' > square.tasm
;;;   tercet assemble square.tasm && tercet square.tbc
;;;
;;; The depth of the stack is known at each word, so the item at depth N simply lives in slot N.
;;; `: NAME words ;` defines a procedure from one item to one item.

(use-modules (ice-9 format) (ice-9 match) (ice-9 receive) (srfi srfi-1))

(define (emit template . arguments)
  (format #t "    ~?~%" template arguments))

(define (call callee top)
  "Calls the variable CALLEE on the item in slot TOP, and returns the slot where its frame starts."
  (let ((frame (+ top 3)))
    (emit "toplevel-ref r~a ~a" frame callee)
    (emit "mov r~a r~a" (+ frame 1) top)
    (emit "call r~a 2" frame)
    frame))

(define (compile-word word top)
  "Emits WORD for a stack whose top is in slot TOP, and returns the new top."
  (define (binary instruction)
    (emit "~a r~a r~:*~a r~a" instruction (- top 1) top)
    (- top 1))
  (match word
    ((? string->number) (emit "load-static r~a ~a" (+ top 1) word) (+ top 1))
    ("dup" (emit "mov r~a r~a" (+ top 1) top) (+ top 1))
    ("+" (binary "add"))
    ("-" (binary "sub"))
    ("*" (binary "mul"))
    ("print"
     (call "(@ (guile) display)" top)
     (emit "load-static r~a #\\xa" top)
     (call "(@ (guile) display)" top)
     (- top 1))
    (name (emit "receive r~a r~a" top (call name top)) top)))

(define (compile-procedure name parameters words)
  (format #t "procedure ~a ~a~%" name parameters)
  (emit "assert-nargs-ee/locals ~a ~a" (+ 1 (length parameters)) (+ 7 (length words)))
  (emit "return r~a" (fold compile-word (length parameters) words)))

(define (compile-definition name words)
  (display "unit\nprocedure define ()\n")
  (emit "assert-nargs-ee/locals 1 2")
  (emit "load-static r1 (closure ~a)" name)
  (emit "define! r1 ~a" name)
  (emit "return r1")
  (compile-procedure name '(item) words))

(let next ((words (string-tokenize (cadr (command-line)))) (main '()))
  (match words
    ((":" name . rest)
     (receive (body rest) (break (lambda (word) (string=? word ";")) rest)
       (compile-definition name body)
       (next (cdr rest) main)))
    ((word . rest) (next rest (cons word main)))
    (()
     (display "unit\n")
     (compile-procedure "main" '() (reverse main)))))
