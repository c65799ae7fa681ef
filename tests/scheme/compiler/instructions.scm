;;; Each inlined operation gives what its procedure gives, with narrow operands and with wide ones.
;; stress: 5000

(use-modules (check))

;; The result or the kind of error, and the arguments afterwards.
(define (outcome procedure make-arguments)
  (let ((arguments (make-arguments)))
    (list (catch #t (lambda () (apply procedure arguments)) (lambda (key . _) key))
          (map (lambda (one) (if (variable? one) (variable-ref one) one)) arguments))))

(define (inlined name count padding)
  (let* ((names (list-tabulate (+ padding count) (lambda (_) (gensym))))
         (procedure (primitive-eval `(lambda ,names (,name ,@(drop names padding))))))
    (lambda arguments (apply procedure (append (make-list padding #f) arguments)))))

(define (agree names . makers)
  (for-each (lambda (name)
              (for-each (lambda (padding)
                          (for-each (lambda (make)
                                      (let ((fast (inlined name (length (make)) padding)))
                                        (check (cons name (outcome fast make))
                                               (cons name (outcome (primitive-eval name) make)))))
                                    makers))
                        '(0 300)))
            names))

(define-syntax-rule (on names (argument ...) ...)
  (agree names (lambda () (list argument ...)) ...))

(define-record-type box (make-box content) box? (content content))
(define fluid (make-fluid 1))

(on '(car cdr caar cadr cdar cddr caddr) ('((1 . 2) 3 4)) (1))
(on '(set-car! set-cdr!) ((cons 1 2) 3) (1 2))
(on '(cons list vector eq? eqv? equal?) (1 1) (1.5 2) ((list 1) (list 1)))
(on '(null? pair? not symbol? keyword? string? vector? bytevector? struct? variable? char? boolean?
            procedure? number? exact-integer? list? eof-object?)
    ('()) ('(1)) (#f) ('a) (#:a) ("a") (#(1)) (#vu8(1)) (#\a) (car) (1.5) ((expt 2 70)))
(on '(vector-length string-length bytevector-length struct-vtable)
    (#(1)) ("ab") (#vu8(1 2 3)) ((make-box 1)))
(on '(vector-ref string-ref struct-ref) (#(1) 0) (#(1) 1) ("aλ" 1) ("a" -1) ((make-box 1) 0))
(on '(vector-set! string-set! struct-set!)
    ((vector 1) 0 2) ((vector) 0 2) ((string #\a) 0 #\λ) ((make-box 1) 0 2))
(on '(char->integer integer->char) (#\a) (955) (#xd800))
(on '(char=? char<? char>? char<=? char>=?) (#\a #\b) (#\b #\b) (#\a 1))
(on '(fluid-ref variable-ref) (fluid) ((make-variable 1)))
(on '(fluid-set! variable-set!) (fluid 2) ((make-variable 1) 2))
(on '(+ - * / quotient remainder modulo logand logior logxor = < <= > >=)
    (-7 2) (7 0) (1.5 2.5) (most-positive-fixnum most-negative-fixnum) (1/2 +nan.0) ('a 1))
(on '(ash) (-7 -1) (1 62) (1.5 1))
(on '(zero? positive? negative? 1+ 1-) (0) (-1.5) (most-positive-fixnum))

(define (bytes) (bytevector 1 130 3 132 5 134 7 72 9))
(define (accessors suffix types)
  (map (lambda (type) (symbol-append 'bytevector- type suffix)) types))
(define wide-types '(u16 s16 u32 s32 u64 s64 ieee-single ieee-double))

(on (append (accessors '-ref '(u8 s8)) (accessors '-native-ref wide-types))
    ((bytes) 0) ((bytes) 8) ((bytes) 9))
(on (accessors '-ref wide-types) ((bytes) 1 'big) ((bytes) 1 'little) ((bytes) 8 'big))
(on (append (accessors '-set! '(u8 s8)) (accessors '-native-set! wide-types))
    ((bytes) 0 100) ((bytes) 0 -2) ((bytes) 0 1.5) ((bytes) 0 (expt 2 63)) ((bytes) 9 0))
(on (accessors '-set! wide-types)
    ((bytes) 1 258 'big) ((bytes) 1 258 'little) ((bytes) 1 -2 'big) ((bytes) 1 1.5 'little))
