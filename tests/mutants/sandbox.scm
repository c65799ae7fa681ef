;;; Runs a bytecode file in a module that has only pure procedures.

(define-module (sandbox)
  #:use-module (srfi srfi-1)
  #:use-module (rnrs bytevectors)
  #:export (run))

(define-syntax-rule (bindings name ...)
  (list (cons 'name name) ...))

(define pure
  (bindings * + - / < = > abort-to-prompt append apply assoc call-with-current-continuation
            call-with-prompt call-with-values call/cc car catch cons dynamic-wind equal? even?
            floor/ fold for-each hash hash-ref hash-set! iota length list list->vector list-copy
            make-bytevector make-hash-table make-string make-struct/no-tail make-variable
            make-vector make-vtable map object->string odd? procedure-name reverse sort
            string->symbol string-append throw values vector-fill! with-fluid* zero?))

(define (escape-prompt tag thunk handler)
  (call-with-prompt tag thunk (lambda (k . results) (apply handler #f results))))

(define (run file)
  "Runs FILE, and raises an error that starts with \"Finished\" and shows its results."
  (let ((module (make-module)))
    (for-each (lambda (binding) (module-define! module (car binding) (cdr binding)))
              `((fluid . ,(make-fluid)) (tag . tag) (total . 0)
                (%call-with-escape-prompt . ,escape-prompt) ,@pure))
    (call-with-values (lambda ()
                        (save-module-excursion
                         (lambda () (set-current-module module) (primitive-load file))))
      (lambda results (error "Finished:" results)))))
