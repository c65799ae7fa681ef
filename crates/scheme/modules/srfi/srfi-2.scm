;;; SRFI 2: and-let*.

(define-library (srfi srfi-2)
  (import (tercet private))
  (export and-let*))
