;; An error in inlined native code names each frame, as the interpreter would.
;; error: inner at tests/scheme/jit/backtrace.scm:6:24
;; error: middle at tests/scheme/jit/backtrace.scm:7:25
;; error: outer at tests/scheme/jit/backtrace.scm:9:50
;; stress: 200
(define (inner x) (+ 1 (vector-ref x 0)))
(define (middle x) (* 2 (inner x)))
(define (outer n)
  (let loop ((i 0)) (when (< i n) (loop (+ i 1 0 (middle (if (= i 300000) 'oops #(-1))))))))
(outer 400000)
