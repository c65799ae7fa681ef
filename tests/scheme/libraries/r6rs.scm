;;; R6RS's records, conditions, tables, enumerations and lists, through the composite library.
;; stress: 3000

(import (rnrs) (check))

(define-record-type point
  (fields x (mutable y))
  (protocol (lambda (new) (lambda (size) (new size (- size))))))
(define-record-type (spot make-spot spot?)
  (parent point)
  (fields (immutable colour colour-of))
  (protocol (lambda (extend) (lambda (colour) ((extend 3) colour))))
  (sealed #t))
(define-record-type plain (fields a))
(define-record-type wider (parent plain) (fields b))

(define red (make-spot 'red))
(point-y-set! red 7)
(check (list (point? red) (spot? (make-point 1)) (point-x red) (point-y red) (colour-of red))
       '(#t #f 3 7 red))
(check (let ((both (make-wider 1 2))) (list (plain-a both) (wider-b both))) '(1 2))
(check (record-type-field-names (record-rtd red)) '#(colour))
(check (guard (problem ((assertion-violation? problem) 'refused))
         (make-record-type-descriptor 'more spot #f #f #f '#()))
       'refused)

(define-condition-type &late &error make-late late? (minutes late-minutes))
(check (guard (problem ((late? problem)
                        (list (error? problem) (late-minutes problem) (condition-message problem))))
         (raise (condition (make-late 5) (make-message-condition "train"))))
       '(#t 5 "train"))

(define sizes (make-hashtable string-length (lambda (a b) (= (string-length a) (string-length b)))))
(for-each (lambda (word) (hashtable-update! sizes word (lambda (n) (+ n 1)) 0)) '("a" "b" "cd"))
(hashtable-delete! sizes "zz")
(check (list (hashtable-size sizes) (hashtable-ref sizes "z" #f)) '(1 2))
(check (guard (problem (#t 'frozen)) (hashtable-set! (hashtable-copy sizes) "a" 0)) 'frozen)

(define-enumeration suit (clubs hearts spades) suits)
(check (enum-set->list (enum-set-complement (suits spades clubs))) (list (suit hearts)))

(check (list (remove 2 '(1 2 3)) (remp odd? '(1 2 3)) (fold-left list 0 '(1 2) '(a b)))
       '((1 3) (2) ((0 1 a) 2 b)))
