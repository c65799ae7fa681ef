;;; What R6RS keeps for the sake of R5RS.

(define-library (rnrs r5rs)
  (import (tercet private))
  (export delay exact->inexact force inexact->exact modulo null-environment quotient remainder
          scheme-report-environment))
