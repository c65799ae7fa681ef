;;; The syntax of R5RS.

(define-module (ice-9 null)
  #:re-export (=> _ ... and begin case cond define define-syntax delay do else if lambda let let*
                  let-syntax letrec letrec-syntax or quasiquote quote set! syntax-rules unquote
                  unquote-splicing))
