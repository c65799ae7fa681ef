;;; Mistakes that Guile lets pass, and limits on size.

(use-modules (check))
(import (scheme base)
        (only (rnrs bytevectors) bytevector-sint-set! bytevector-u16-ref uint-list->bytevector))

(check-error out-of-range (bytevector-copy! (bytevector 1 2) 1 #u8(1 2)))
(check-error out-of-range (bytevector-sint-set! (make-bytevector 3) 0 (expt 2 23) 'big 3))
(check-error wrong-type-arg (bytevector-u16-ref #u8(1 2) 0 'middle))

(check-error out-of-memory (make-vector (expt 2 60)))
(check-error out-of-memory (make-bytevector (expt 10 15)))
(check-error out-of-memory (uint-list->bytevector (make-list 100 1) 'big (expt 2 60)))
