;;; Boxes that threads can share without a lock.

(define-module (ice-9 atomic)
  #:use-module (tercet private)
  #:re-export ((%make-atomic-box . make-atomic-box) (%atomic-box? . atomic-box?)
               (%atomic-box-ref . atomic-box-ref) (%atomic-box-set! . atomic-box-set!)
               (%atomic-box-swap! . atomic-box-swap!)
               (%atomic-box-compare-and-swap! . atomic-box-compare-and-swap!)))
