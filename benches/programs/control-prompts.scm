;;; Two million steps of a generator made with prompts.
;; not for: chez

(define tag (make-prompt-tag 'generator))

(define (make-generator produce)
  (define (resume)
    (produce (lambda (value) (abort-to-prompt tag value)))
    #f)
  (lambda ()
    (call-with-prompt tag
      resume
      (lambda (rest value)
        (set! resume rest)
        value))))

(define next
  (make-generator (lambda (yield)
                    (do ((step 0 (+ step 1))) ((= step 2000000))
                      (yield step)))))

(do ((value (next) (next)) (total 0 (+ total value)))
    ((not value) (write total) (newline)))
