;;; Delimited continuations and escapes.

(define-library (ice-9 control)
  (import (tercet private))
  (export abort-to-prompt call-with-escape-continuation call-with-prompt call/ec
          default-prompt-tag let/ec (rename %reset reset) (rename %shift shift)))
