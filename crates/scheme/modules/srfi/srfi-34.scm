;;; SRFI 34: exception handling.

(define-library (srfi srfi-34)
  (import (tercet private))
  (export guard raise with-exception-handler))
