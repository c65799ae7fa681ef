;;; Copying arrays.

(define-library (ice-9 arrays)
  (import (tercet private))
  (export (rename %array-copy array-copy)))
