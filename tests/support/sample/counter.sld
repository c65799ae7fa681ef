(define-library (sample counter)
  (export bump! (rename current counter))
  (import (scheme base))
  (cond-expand
   ((library (no such library)) (begin (define total 'wrong)))
   (else (include "counter-body.scm"))))
