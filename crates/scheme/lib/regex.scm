;;; The flags of make-regexp and regexp-exec.

(define regexp/basic 0)
(define regexp/extended 1)
(define regexp/icase 2)
(define regexp/newline 4)

(define regexp/notbol 1)
(define regexp/noteol 2)
