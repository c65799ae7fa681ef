;;; The write library of R7RS.

(define-library (scheme write)
  (import (tercet private))
  (export display write write-shared write-simple))
