;;; SRFI 42: eager comprehensions.
;;;
;;; A generator is a macro. Given (name (macro operand ...) . arguments), it expands to
;;; (macro operand ... loop), where loop is a full (:do outer bindings test inner test steps).

(define-module (srfi srfi-42)
  #:use-module (tercet ec-generators)
  #:export (any?-ec append-ec do-ec every?-ec first-ec fold-ec fold3-ec last-ec list-ec max-ec
            min-ec product-ec string-append-ec string-ec sum-ec vector-ec vector-of-length-ec)
  #:re-export (: :-dispatch-ref :-dispatch-set! :char-range :dispatched :do :generator-proc
               :integers :let :list :parallel :port :range :real-range :string :until :vector
               :while dispatch-union make-initial-:-dispatch))

;; (_ qualifier ... command)
;; Evaluates COMMAND for each binding that the qualifiers make.
(define-syntax do-ec
  (syntax-rules (nested if not and or begin)
    ((_ command) (begin command (if #f #f)))
    ((_ (nested qualifier ...) more ...) (do-ec qualifier ... more ...))
    ((_ (if test) next more ...) (when test (do-ec next more ...)))
    ((_ (not test) next more ...) (do-ec (if (not test)) next more ...))
    ((_ (and test ...) next more ...) (do-ec (if (and test ...)) next more ...))
    ((_ (or test ...) next more ...) (do-ec (if (or test ...)) next more ...))
    ((_ (begin command ...) next more ...) (begin command ... (do-ec next more ...)))
    ((_ (generator . arguments) more ...) (generator (run-loop (do-ec more ...)) . arguments))))

(define-syntax-rule (run-loop body (_ (_ outer setup ...) bindings test (_ inner prepare ...)
                                      again? (step ...)))
  (let outer
    setup ...
    (let loop bindings
      (when test
        (let inner
          prepare ...
          body
          (when again? (loop step ...)))))))

;; Combines each value of EXPRESSION with the result so far, which starts as SEED.
(define-syntax-rule (fold-ec seed qualifier ... expression combine)
  (let ((result seed))
    (do-ec qualifier ... (set! result (combine expression result)))
    result))

;; As fold-ec, but START makes the seed from the first value, and no value gives DEFAULT.
(define-syntax-rule (fold3-ec default qualifier ... expression start combine)
  (let ((result #f) (empty? #t))
    (do-ec qualifier ...
           (let ((value expression))
             (set! result (if empty? (start value) (combine value result)))
             (set! empty? #f)))
    (if empty? default result)))

;; (_ qualifier ... expression)
;; Gathers the values of EXPRESSION, for each binding of the qualifiers, as the name tells.
(define-syntax-rule (list-ec part ...) (reverse (fold-ec '() part ... cons)))
(define-syntax-rule (append-ec part ...) (concatenate (list-ec part ...)))
(define-syntax-rule (string-ec part ...) (list->string (list-ec part ...)))
(define-syntax-rule (string-append-ec part ...) (string-concatenate (list-ec part ...)))
(define-syntax-rule (vector-ec part ...) (list->vector (list-ec part ...)))
(define-syntax-rule (sum-ec part ...) (fold-ec 0 part ... +))
(define-syntax-rule (product-ec part ...) (fold-ec 1 part ... *))
(define-syntax-rule (min-ec part ...) (fold3-ec (error "min-ec got no values") part ... min min))
(define-syntax-rule (max-ec part ...) (fold3-ec (error "max-ec got no values") part ... max max))
;; (_ default qualifier ... expression)
;; Gives the last value of EXPRESSION, or DEFAULT if there is none.
(define-syntax-rule (last-ec default part ...) (fold-ec default part ... (lambda (value _) value)))

;; (_ size qualifier ... expression)
;; As vector-ec, for exactly SIZE values.
(define-syntax-rule (vector-of-length-ec size part ...)
  (let* ((wanted size) (result (vector-ec part ...)))
    (if (= (vector-length result) wanted) result (error "The vector's length is not" wanted))))

;; Gives the first value of EXPRESSION, or DEFAULT if there is none.
(define-syntax-rule (first-ec default qualifier ... expression)
  (let ((result default) (tag (make-prompt-tag)))
    (call-with-prompt tag
      (lambda () (do-ec qualifier ... (abort-to-prompt tag expression)) result)
      (lambda (_ value) value))))

;; Gives whether TEST is true for some binding of the qualifiers.
(define-syntax-rule (any?-ec qualifier ... test) (first-ec #f qualifier ... (if test) #t))
;; Gives whether TEST is true for every binding of the qualifiers.
(define-syntax-rule (every?-ec qualifier ... test) (first-ec #t qualifier ... (not test) #f))
