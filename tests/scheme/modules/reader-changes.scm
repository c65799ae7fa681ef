;;; A change to the reader holds for the rest of the file that makes it.
;; stress: 2000

(use-modules (check))

(check (keyword? ':a) #f) (read-set! keywords 'prefix) (check (keyword? ':a) #t)

(read-hash-extend #\~ (lambda (_ port) (list 'quote (read port))))
(check #~(a b) '(a b))
