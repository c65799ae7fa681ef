;;; Pattern matching.

(define-library (ice-9 match)
  (import (tercet private))
  (export (rename %match match) (rename %match-lambda match-lambda)
          (rename %match-lambda* match-lambda*) (rename %match-let match-let)
          (rename %match-let* match-let*) (rename %match-letrec match-letrec)))
