;;; The flags of make-regexp and regexp-exec.

;; A flag for make-regexp.
(define regexp/basic 0)
(define regexp/extended 1)
(define regexp/icase 2)
(define regexp/newline 4)

;; A flag for regexp-exec: the text does not start, or does not end, a line.
(define regexp/notbol 1)
(define regexp/noteol 2)
