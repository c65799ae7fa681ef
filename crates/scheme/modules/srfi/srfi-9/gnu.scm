;;; Guile's additions to SRFI 9: printers and functional setters.

(define-module (srfi srfi-9 gnu)
  #:use-module (tercet private)
  #:export (define-immutable-record-type set-field set-fields set-record-type-printer!))

(define (set-record-type-printer! type printer)
  "Has PRINTER, which takes a record and a port, print the records of TYPE."
  (unless (record-type? type) (%wrong-type "set-record-type-printer!" "record type" type))
  (struct-set! type vtable-index-printer printer))

;; A getter tells its field's index when it is given a record whose fields hold their indices.
(define (field-index record getter)
  (getter record)
  (let* ((probe (and (record? record) (%index-record (struct-vtable record))))
         (index (and probe (getter probe))))
    (if (exact-integer? index) index (%wrong-type "set-fields" "record accessor" getter))))

(define (with-field record getter value)
  (let* ((index (field-index record getter))
         (copy (%struct-copy record)))
    (struct-set! copy index value)
    copy))

(define-syntax with-path
  (syntax-rules ()
    ((_ record () value) value)
    ((_ record (getter more ...) value)
     (let ((outer record))
       (with-field outer getter (with-path (getter outer) (more ...) value))))))

;; (_ record ((getter ...) value) ...)
;; Gives a copy of RECORD, with a new value at the end of each path of getters.
(define-syntax set-fields
  (lambda (form)
    (define (starts-with? path start)
      (or (null? start)
          (and (pair? path)
               (free-identifier=? (car path) (car start))
               (starts-with? (cdr path) (cdr start)))))
    (define (check-apart a b)
      (define (refuse problem path) (syntax-violation 'set-fields problem form path))
      (cond ((and (starts-with? a b) (starts-with? b a)) (refuse "duplicate field path" b))
            ((starts-with? a b) (refuse "one field path is a prefix of another" b))
            ((starts-with? b a) (refuse "one field path is a prefix of another" a))))
    (syntax-case form ()
      ((_ record ((getter ...) value) ...)
       (every identifier? #'(getter ... ...))
       (begin
         (pair-for-each (lambda (paths)
                          (for-each (lambda (later) (check-apart (car paths) later)) (cdr paths)))
                        #'((getter ...) ...))
         #'(let* ((result record) (result (with-path result (getter ...) value)) ...)
             result))))))

;; Gives a copy of RECORD, with VALUE at the end of PATH, a list of getters.
(define-syntax-rule (set-field record path value)
  (set-fields record (path value)))

(define-syntax define-functional-setter
  (syntax-rules ()
    ((_ getter) (begin))
    ((_ getter setter) (define (setter record value) (with-field record getter value)))))

;; As define-record-type, but a setter returns a changed copy.
(define-syntax-rule (define-immutable-record-type name make test (field getter setter ...) ...)
  (begin
    (define-record-type name make test (field getter) ...)
    (define-functional-setter getter setter ...) ...))
