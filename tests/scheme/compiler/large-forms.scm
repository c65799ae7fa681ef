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

;; Each name is found from far away, whether it is bound at one depth, at a few or at many.
(check (primitive-eval `(let* ,(map list names (iota size)) (list ,@names))) (iota size))
(for-each (lambda (period)
            (let ((cycle (list-tabulate 300 (lambda (n) (list-ref names (modulo n period))))))
              (check (primitive-eval `(let* ,(map list cycle (iota 300))
                                        (let ((,(car names) 'beside)) #f)
                                        (list ,@(take-right cycle period))))
                     (iota period (- 300 period)))))
          '(1 10 37 100 290))
