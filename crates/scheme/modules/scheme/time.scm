;;; The time library of R7RS.

(define-library (scheme time)
  (import (tercet private))
  (export current-jiffy current-second jiffies-per-second))
