;;; Forms with thousands of bindings and fields.
;; stress: 1000000

(use-modules (check))

(define size 5000)
(define names (list-tabulate size (lambda (_) (gensym))))

(check (primitive-eval `(let*-values ,(map (lambda (name n) `((,name) ,n)) names (iota size))
                          ,(last names)))
       (- size 1))
(check (primitive-eval `(let ()
                          (define-record-type wide (make-wide ,(last names)) wide?
                            ,@(drop-right names 1) (,(last names) wide-last))
                          (wide-last (make-wide 'found))))
       'found)
