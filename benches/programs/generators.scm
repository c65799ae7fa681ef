;;; Chains generators made with call/cc, and leaves searches early with it.

(import (scheme base) (scheme write))

(define (show label value)
  (display label)
  (display ": ")
  (write value)
  (newline))

(define (make-generator produce)
  (define return #f)
  (define (yield value)
    (call/cc (lambda (rest)
               (set! resume rest)
               (return value))))
  (define (resume ignored)
    (produce yield)
    (return 'done))
  (lambda ()
    (call/cc (lambda (caller)
               (set! return caller)
               (resume #f)))))

(define (drain visit next)
  (let ((value (next)))
    (unless (eq? value 'done)
      (visit value)
      (drain visit next))))

(define (make-tree low high)
  (if (= (+ low 1) high)
      low
      (let ((middle (quotient (+ low high) 2)))
        (list (make-tree low middle) (make-tree middle high)))))

(define (leaves tree)
  (make-generator
   (lambda (yield)
     (let walk ((tree tree))
       (if (pair? tree) (for-each walk tree) (yield tree))))))

(define (keep wanted? source)
  (make-generator
   (lambda (yield)
     (drain (lambda (value) (when (wanted? value) (yield value))) source))))

(define (small-factor n)
  (call/cc (lambda (found)
             (for-each (lambda (prime) (when (= (remainder n prime) 0) (found prime)))
                       '(2 3 5 7 11))
             #f)))

(define tree (make-tree 0 20000))
(define total 0)
(define rounds 110)

(do ((count 0 (+ count 1))) ((= count rounds))
  (drain (lambda (leaf) (set! total (+ total leaf))) (keep small-factor (leaves tree))))
(show "total" total)
