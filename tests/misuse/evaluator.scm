;;; Reads and evaluates texts, and announces the index of each. A call is appended to this file.

(define (evaluate-all texts)
  (let ((module (make-fresh-user-module))
        (nowhere (%make-void-port "w")))
    (for-each (lambda (text index)
                (display index)
                (newline)
                (force-output)
                (parameterize ((current-output-port nowhere)
                               (current-error-port nowhere)
                               (current-warning-port nowhere))
                  (false-if-exception (eval (call-with-input-string text read) module))))
              texts
              (iota (length texts)))
    (display "done\n")))
