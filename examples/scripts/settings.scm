;;; Settings that are computed, and not just listed. The value of the last form is the result.

(define (replica number)
  `((host . ,(format #f "db~a.example.org" number))
    (port . ,(+ 5431 number))))

`((name . ,(string-append "shop-" (symbol->string stage)))
  (log-level . ,(if (eq? stage 'production) 'warning 'debug))
  (servers . ,(map replica (iota (if (eq? stage 'production) 3 1) 1))))
