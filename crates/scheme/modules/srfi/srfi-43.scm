;;; SRFI 43: vectors. Its procedures pass the index to theirs, before the elements.

(define-module (srfi srfi-43)
  #:use-module ((tercet private) #:select (%check-range every))
  #:re-export (make-vector vector vector? vector-ref vector-set! vector-length vector-fill!
               vector-copy! vector->list vector-append)
  #:replace (vector-copy list->vector vector-map vector-for-each)
  #:export (reverse-list->vector reverse-vector->list vector-any vector-binary-search
            vector-concatenate vector-count vector-empty? vector-every vector-fold vector-fold-right
            vector-index vector-index-right vector-map! vector-reverse! vector-reverse-copy
            vector-reverse-copy! vector-skip vector-skip-right vector-swap! vector-unfold
            vector-unfold-right vector=))

;;; Constructors

(define (unfold! vector index stop step procedure seeds)
  (unless (= index stop)
    (receive (element . seeds) (apply procedure index seeds)
      (vector-set! vector index element)
      (unfold! vector (+ index step) stop step procedure seeds))))

(define (vector-unfold procedure length . seeds)
  "Returns a vector for which (PROCEDURE index seed ...) gives each element and the next seeds."
  (let ((vector (make-vector length)))
    (unfold! vector 0 length 1 procedure seeds)
    vector))

(define (vector-unfold-right procedure length . seeds)
  "Like vector-unfold, but from the last element to the first."
  (let ((vector (make-vector length)))
    (unfold! vector (- length 1) -1 -1 procedure seeds)
    vector))

(define* (vector-copy vector #:optional (start 0) (end (vector-length vector)) (fill *unspecified*))
  "Returns the elements of VECTOR from START to END, with FILL for those past its end."
  (%check-range "vector-copy" end start end)
  (let ((copy (make-vector (- end start) fill)))
    (when (< start (vector-length vector))
      (vector-copy! copy 0 vector start (min end (vector-length vector))))
    copy))

(define (vector-reverse-copy vector . bounds)
  "Returns the elements of VECTOR within BOUNDS, last first."
  (let ((copy (apply (@ (guile) vector-copy) vector bounds)))
    (vector-reverse! copy)
    copy))

(define (vector-concatenate vectors)
  "Returns a vector of the elements of all the VECTORS."
  (apply vector-append vectors))

(define* (list->vector items #:optional (start 0) (end (length items)))
  "Returns a vector of the ITEMS from START to END."
  (%check-range "list->vector" (length items) start end)
  ((@ (guile) list->vector) (list-head (list-tail items start) (- end start))))

(define (reverse-list->vector items . bounds)
  "Returns a vector of the ITEMS within BOUNDS, last first."
  (vector-reverse-copy (apply list->vector items bounds)))

(define (reverse-vector->list vector . bounds)
  "Returns a list of the elements of VECTOR within BOUNDS, last first."
  (reverse! (apply vector->list vector bounds)))

;;; Iteration

;; Defines a procedure whose last arguments are vectors. In its body, LENGTH is that of the
;; shortest, and (CALL index procedure argument ...) also passes their elements at the index.
(define-syntax-rule (define-over-vectors (name parameter ... vector) (length call) text body)
  (define name
    (case-lambda
      text
      ((parameter ... vector)
       (define-syntax-rule (call index . start)
         (with-element (vector-ref vector index) . start))
       (let ((length (vector-length vector)))
         body))
      ((parameter ... vector . more)
       (define-syntax-rule (call index . start)
         (with-elements (elements-at index (cons vector more)) . start))
       (let ((length (apply min (vector-length vector) (map vector-length more))))
         body)))))

(define-syntax-rule (with-element element start ...) (start ... element))

(define-syntax-rule (with-elements elements start ...) (apply start ... elements))

(define (elements-at index vectors)
  (map (lambda (vector) (vector-ref vector index)) vectors))

(define-over-vectors (vector-fold combine initial vector) (length call)
  "Folds (COMBINE index result element ...) over the vectors from the left."
  (do ((index 0 (+ index 1))
       (result initial (call index combine index result)))
      ((= index length) result)))

(define-over-vectors (vector-fold-right combine initial vector) (length call)
  "Folds (COMBINE index result element ...) over the vectors from the right."
  (do ((index (- length 1) (- index 1))
       (result initial (call index combine index result)))
      ((< index 0) result)))

(define-over-vectors (vector-map procedure vector) (length call)
  "Returns a vector of the results of (PROCEDURE index element ...)."
  (do ((results (make-vector length))
       (index 0 (+ index 1)))
      ((= index length) results)
    (vector-set! results index (call index procedure index))))

(define-over-vectors (vector-map! procedure vector) (length call)
  "Replaces each element of VECTOR with the result of (PROCEDURE index element ...)."
  (do ((index 0 (+ index 1)))
      ((= index length))
    (vector-set! vector index (call index procedure index))))

(define-over-vectors (vector-for-each procedure vector) (length call)
  "Calls (PROCEDURE index element ...) for each index in order."
  (do ((index 0 (+ index 1)))
      ((= index length))
    (call index procedure index)))

(define-over-vectors (vector-count counts? vector) (length call)
  "Returns for how many indices (COUNTS? index element ...) is true."
  (do ((index 0 (+ index 1))
       (count 0 (if (call index counts? index) (+ count 1) count)))
      ((= index length) count)))

;;; Searching

(define-over-vectors (vector-index test vector) (length call)
  "Returns the first index at which the elements satisfy TEST, or #f."
  (let next ((index 0))
    (and (< index length) (if (call index test) index (next (+ index 1))))))

(define-over-vectors (vector-index-right test vector) (length call)
  "Returns the last index at which the elements satisfy TEST, or #f."
  (let next ((index (- length 1)))
    (and (>= index 0) (if (call index test) index (next (- index 1))))))

(define (vector-skip test vector . more)
  "Returns the first index at which the elements fail TEST, or #f."
  (apply vector-index (negate test) vector more))

(define (vector-skip-right test vector . more)
  "Returns the last index at which the elements fail TEST, or #f."
  (apply vector-index-right (negate test) vector more))

(define-over-vectors (vector-any test vector) (length call)
  "Returns the first true result of TEST on the elements at an index, or #f."
  (let next ((index 0))
    (cond ((= index length) #f)
          ((= index (- length 1)) (call index test))
          (else (or (call index test) (next (+ index 1)))))))

(define-over-vectors (vector-every test vector) (length call)
  "Returns #f if TEST fails on the elements at an index, or else its last result."
  (let next ((index 0))
    (cond ((= index length) #t)
          ((= index (- length 1)) (call index test))
          (else (and (call index test) (next (+ index 1)))))))

(define* (vector-binary-search vector value compare #:optional (start 0)
                               (end (vector-length vector)))
  "Returns an index of the sorted VECTOR at which (COMPARE element VALUE) is zero, or #f."
  (%check-range "vector-binary-search" (vector-length vector) start end)
  (let search ((start start) (end end))
    (and (< start end)
         (let* ((middle (quotient (+ start end) 2))
                (order (compare (vector-ref vector middle) value)))
           (cond ((zero? order) middle)
                 ((positive? order) (search start middle))
                 (else (search (+ middle 1) end)))))))

(define (vector-empty? vector)
  "Returns whether VECTOR has no elements."
  (= (vector-length vector) 0))

(define (vector= same? . vectors)
  "Returns whether each of the VECTORS has the length of the next, and elements that are SAME?."
  (define (alike? left right)
    (and (= (vector-length left) (vector-length right)) (vector-every same? left right) #t))
  (or (null? vectors) (every alike? vectors (cdr vectors))))

;;; Mutators

(define (vector-swap! vector i j)
  "Exchanges the elements of VECTOR at I and J."
  (let ((first (vector-ref vector i)))
    (vector-set! vector i (vector-ref vector j))
    (vector-set! vector j first)))

(define* (vector-reverse! vector #:optional (start 0) (end (vector-length vector)))
  "Reverses the elements of VECTOR from START to END."
  (%check-range "vector-reverse!" (vector-length vector) start end)
  (do ((left start (+ left 1))
       (right (- end 1) (- right 1)))
      ((>= left right))
    (vector-swap! vector left right)))

(define (vector-reverse-copy! target at source . bounds)
  "Copies the elements of SOURCE within BOUNDS, last first, into TARGET at index AT."
  (vector-copy! target at (apply vector-reverse-copy source bounds)))
