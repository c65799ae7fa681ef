;;; Tidying the trees that PEG parsers give.

(define-module (ice-9 peg simplify-tree)
  #:export (context-flatten keyword-flatten string-collapse))

(define (starts-with-string? tree)
  (and (pair? tree) (string? (car tree))))

;; As in Guile, strings also join a subtree that follows them if it starts with a string.
(define (group tree groups)
  (cond ((not (string? tree)) (cons tree groups))
        ((and (pair? groups) (starts-with-string? (car groups)))
         (cons (cons tree (car groups)) (cdr groups)))
        (else (cons (list tree) groups))))

(define (join group)
  (if (and (pair? group) (every string? group)) (string-concatenate group) group))

(define (string-collapse tree)
  "Returns TREE with adjacent strings joined, and each list of one element replaced by that."
  (if (pair? tree)
      (let ((parts (map join (fold-right group '() (map string-collapse tree)))))
        (if (null? (cdr parts)) (car parts) parts))
      tree))

(define (context-flatten keep? tree)
  "Flattens TREE until each of its elements is an atom or satisfies KEEP?."
  (define (flatten tree rest)
    (cond ((null? tree) rest)
          ((or (not (pair? tree)) (keep? tree)) (cons tree rest))
          (else (fold-right flatten rest tree))))
  (if (pair? tree) (flatten tree '()) tree))

(define (keyword-flatten keywords tree)
  "Flattens TREE until each of its elements is an atom or a list that starts with one of KEYWORDS."
  (context-flatten (lambda (tree) (member (car tree) keywords)) tree))
