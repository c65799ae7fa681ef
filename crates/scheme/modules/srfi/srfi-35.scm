;;; SRFI 35: conditions, which are exception objects under other names.

(define-module (srfi srfi-35)
  #:use-module ((tercet private) #:select (%&external-error %&message %find-component))
  #:re-export ((&exception . &condition) (&error . &serious) (%&message . &message)
               (exception-type? . condition-type?) (exception? . condition?)
               (make-exception . make-compound-condition)
               (make-exception-type . make-condition-type))
  #:re-export-and-replace ((%&external-error . &error))
  #:export (condition condition-has-type? condition-message condition-ref define-condition-type
                      error? extract-condition make-condition message-condition?
                      serious-condition?))

(define (make-condition type . plist)
  "Returns a condition of TYPE. PLIST has the name of each of its fields, followed by a value."
  (let ((fields (record-type-fields type))
        (given (let pair-up ((rest plist))
                 (if (null? rest) '() (acons (car rest) (cadr rest) (pair-up (cddr rest)))))))
    (for-each (lambda (entry)
                (unless (memq (car entry) fields) (error "No such field:" (car entry) type)))
              given)
    (apply make-struct/simple type
           (map (lambda (field) (cdr (or (assq field given) (error "Missing field:" field))))
                fields))))

(define (condition-has-type? condition type)
  "Returns whether CONDITION has a component of TYPE."
  (simple-exceptions condition)
  (and (%find-component condition type) #t))

(define (condition-ref condition field)
  "Returns the value of FIELD in the first component of CONDITION that has it."
  (let ((owner (find (lambda (part) (memq field (record-type-fields (struct-vtable part))))
                     (simple-exceptions condition))))
    (unless owner (error "No such field:" field condition))
    ((record-accessor (struct-vtable owner) field) owner)))

(define (extract-condition condition type)
  "Returns the first component of CONDITION that has TYPE, or #f."
  (%find-component condition type))

;; Defines a type of condition, with its predicate and accessors.
(define-syntax-rule (define-condition-type name parent predicate (field accessor) ...)
  (begin
    (define name (make-exception-type 'name parent '(field ...)))
    (define predicate (exception-predicate name))
    (define accessor (exception-accessor name (record-accessor name 'field))) ...))

;; Makes a condition of the types, with these values in its fields.
(define-syntax-rule (condition (type (field value) ...) ...)
  (make-exception (apply make-condition type (append (list 'field value) ...)) ...))

;; Returns whether an object is a condition that has a message.
(define message-condition? (exception-predicate %&message))
;; Returns the message of a condition.
(define condition-message (exception-accessor %&message (record-accessor %&message 'message)))
;; Returns whether an object is a condition that may not be ignored.
(define serious-condition? (exception-predicate &error))
;; Returns whether an object is a condition of the type &error.
(define error? (exception-predicate %&external-error))
