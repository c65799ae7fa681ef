;;; Deep copies of pairs and vectors.

(define-library (ice-9 copy-tree)
  (import (tercet private))
  (export copy-tree))
