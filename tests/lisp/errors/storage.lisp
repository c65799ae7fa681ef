;; stress: 200000
;;; A program can recover from asking for too much memory.

(assert (eq :caught (handler-case (make-array (expt 10 12)) (storage-condition () :caught))))
(assert (eq :caught (handler-case (tercet:scheme-eval "(make-vector 1000000000000)")
                      (storage-condition () :caught))))
