;;; The programs that get mutated. Each form is one small unit, and runs hot enough to be compiled.

(let fib ((n 7))
  (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))

(let ((count 0))
  (define (bump! by) (set! count (+ count by)) count)
  (for-each bump! (iota 6))
  (list count (bump! 2)))

(let ((limit (length '(a b c d e f))) (a (list 1)) (b (list 2)) (c (list 3)) (d (list 4)))
  (define (ping n) (if (= n limit) (list a b ping) (cons c (pong (+ n 1)))))
  (define (pong n) (if (= n limit) (list c d pong) (ping (+ n 1))))
  (length (map (lambda (f) (f 0)) (list ping pong))))

(let ((adder (lambda (n) (lambda (x) (+ x n)))))
  (fold (lambda (f sum) (f sum)) 0 (map adder (iota 5))))

(let ((v (make-vector 6 1.5)))
  (do ((i 1 (+ i 1))) ((= i (vector-length v)) (vector (vector-ref v 5) v))
    (vector-set! v i (* (vector-ref v (- i 1)) (/ i 2.)))))

(let loop ((i 0) (x 1))
  (cond ((> i 9) x)
        ((odd? i) (loop (+ i 1) (logxor (ash x 9) (modulo x 7))))
        (else (loop (+ i 1) (* x (quotient (+ x 1000) (- 20 i)))))))

(let ((text (make-string 5 #\a)))
  (do ((i 1 (+ i 1))) ((= i (string-length text)) (string->symbol text))
    (let ((c (string-ref text (- i 1))))
      (string-set! text i (if (char<? c #\c) (integer->char (+ (char->integer c) 1)) #\λ)))))

(let ((bytes (make-bytevector 24 1)))
  (do ((i 0 (+ i 4))) ((> i 12) (bytevector-ieee-double-native-ref bytes 8))
    (bytevector-u32-native-set! bytes i (+ (bytevector-u8-ref bytes i) 70000))
    (bytevector-s16-set! bytes (+ i 6) (bytevector-length bytes) 'big)))

(let ((f (lambda* (a #:optional (b 2) #:key (c (list a)) d #:rest more) (list a b c d more))))
  (map (lambda (arguments) (apply f arguments)) '((1) (1 2) (1 2 #:c 3) (1 #:d 4 #:c 5))))

(let ((f (case-lambda (() 0) ((a) (list a)) ((a b) (cons a b)) ((a . more) more))))
  (map (lambda (n) (list (f) (f n) (apply f (iota n)))) '(2 3 4)))

(let ((f (case-lambda* ((a #:key k) (cons a k)) ((a b #:optional c) (list a b c)))))
  (map (lambda (n) (list (f n) (f n #:k 2) (f n n))) '(1 2)))

(let ((split (lambda (n) (if (odd? n) (values n 1 2) (values n 0)))))
  (map (lambda (n)
         (call-with-values (lambda () (split n))
           (lambda (a b . more)
             (call-with-values (lambda () (floor/ 7 (+ a 1))) (lambda (q r) (list q r b more))))))
       (iota 4)))

(map (lambda (n)
       (call/cc (lambda (return)
                  (for-each (lambda (x) (if (= x n) (return (list x)))) '(0 1 2))
                  'none)))
     (iota 4))

(let ((again #f) (seen '()))
  (dynamic-wind (lambda () (set! seen (cons 'in seen)))
                (lambda () (call/cc (lambda (k) (set! again k))))
                (lambda () (set! seen (cons 'out seen))))
  (if (< (length seen) 6) (again #f) seen))

(let next ((thunk (lambda () (list (abort-to-prompt tag 1) (abort-to-prompt tag 2)))) (sum 0))
  (call-with-prompt tag thunk (lambda (k n) (next (lambda () (k sum)) (+ sum n)))))

(let loop ((n 3))
  (with-fluid* fluid n
    (lambda ()
      (fluid-set! fluid (list (fluid-ref fluid)))
      (if (zero? n) '() (cons (fluid-ref fluid) (loop (- n 1)))))))

(let ((type (make-vtable "pwpw")))
  (do ((i 0 (+ i 1)) (point (make-struct/no-tail type 0 '())))
      ((= i 4) (list (struct-ref point 1) (eq? (struct-vtable point) type)))
    (struct-set! point 1 (cons (struct-ref point 0) (struct-ref point 1)))
    (struct-set! point 0 i)))

(let walk ((tree '((a . 1) "b" (#\c #(d) (2.5 #:e)) 12345678901234567890)))
  (cond ((null? tree) 0)
        ((pair? tree) (+ (walk (car tree)) (walk (cdr tree))))
        ((or (symbol? tree) (string? tree)) 1)
        ((equal? tree '#(d)) 2)
        (else (case tree ((1 2.5) 3) (else 4)))))

(let ((cell (make-variable '())))
  (do ((i 0 (+ i 1))) ((= i 4) (cons total (variable-ref cell)))
    (set! total (+ total i))
    (variable-set! cell (cons total (variable-ref cell)))))

(map (lambda (x)
       (catch 'wrong-type-arg
         (lambda () (set-car! x (cadr x)) x)
         (lambda (key . _) key)))
     (list (list 1 2) 3 (list 4 5)))

(let ((table (make-hash-table)))
  (do ((i 0 (+ i 1))) ((= i 3) (hash-ref table '(1 1)))
    (do ((j 0 (+ j 1))) ((> j i))
      (hash-set! table (list i j) (object->string (vector i j))))))

(letrec* ((early (lambda () late)) (items (sort (list 3 1 2) <)) (late (reverse items)))
  (let even ((rest (early)) (sum 0))
    (define (odd rest) (if (null? rest) sum (even (cdr rest) (- sum (car rest)))))
    (if (null? rest) (list sum) (odd (cdr rest)))))
