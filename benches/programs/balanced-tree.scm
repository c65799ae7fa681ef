;;; Inserts, finds and removes keys in a persistent AVL tree made of records.

(import (scheme base) (scheme write))

(define seed 2024)

(define (random-below limit)
  (set! seed (modulo (* seed 48271) 2147483647))
  (modulo seed limit))

(define (show label value)
  (display label)
  (display ": ")
  (write value)
  (newline))

(define-record-type <node>
  (make-node key value left right height)
  node?
  (key node-key)
  (value node-value)
  (left node-left)
  (right node-right)
  (height node-height))

(define (height tree) (if tree (node-height tree) 0))

(define (rebuild entry left right)
  (make-node (node-key entry) (node-value entry) left right
             (+ 1 (max (height left) (height right)))))

(define (balance entry left right)
  (cond ((> (height left) (+ (height right) 1))
         (let ((outer (node-left left)) (inner (node-right left)))
           (if (>= (height outer) (height inner))
               (rebuild left outer (rebuild entry inner right))
               (rebuild inner
                        (rebuild left outer (node-left inner))
                        (rebuild entry (node-right inner) right)))))
        ((> (height right) (+ (height left) 1))
         (let ((outer (node-right right)) (inner (node-left right)))
           (if (>= (height outer) (height inner))
               (rebuild right (rebuild entry left inner) outer)
               (rebuild inner
                        (rebuild entry left (node-left inner))
                        (rebuild right (node-right inner) outer)))))
        (else (rebuild entry left right))))

(define (insert tree key value)
  (cond ((not tree) (make-node key value #f #f 1))
        ((< key (node-key tree))
         (balance tree (insert (node-left tree) key value) (node-right tree)))
        ((> key (node-key tree))
         (balance tree (node-left tree) (insert (node-right tree) key value)))
        (else (make-node key value (node-left tree) (node-right tree) (height tree)))))

(define (split-least tree)
  (if (node-left tree)
      (let-values (((least others) (split-least (node-left tree))))
        (values least (balance tree others (node-right tree))))
      (values tree (node-right tree))))

(define (discard tree key)
  (cond ((not tree) #f)
        ((< key (node-key tree)) (balance tree (discard (node-left tree) key) (node-right tree)))
        ((> key (node-key tree)) (balance tree (node-left tree) (discard (node-right tree) key)))
        ((node-right tree)
         (let-values (((least others) (split-least (node-right tree))))
           (balance least (node-left tree) others)))
        (else (node-left tree))))

(define (lookup tree key default)
  (cond ((not tree) default)
        ((< key (node-key tree)) (lookup (node-left tree) key default))
        ((> key (node-key tree)) (lookup (node-right tree) key default))
        (else (node-value tree))))

(define (tree-fold combine result tree)
  (if tree
      (tree-fold combine
                 (combine (node-value tree) (tree-fold combine result (node-left tree)))
                 (node-right tree))
      result))

(define steps 700000)

(let loop ((step 0) (tree #f))
  (let ((key (random-below 20000)))
    (cond ((= step steps)
           (show "height" (height tree))
           (show "total" (tree-fold + 0 tree)))
          ((= (remainder step 3) 0) (loop (+ step 1) (discard tree key)))
          (else (loop (+ step 1) (insert tree key (+ (lookup tree key 0) 1)))))))
