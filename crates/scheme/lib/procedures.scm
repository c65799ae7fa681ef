;;; Procedures that make, call and describe procedures.

(define (identity object)
  "Returns OBJECT."
  object)

(define (const . results)
  "Returns a procedure that ignores its arguments and returns RESULTS."
  (lambda _ (apply values results)))

(define (negate test)
  "Returns a procedure that gives the opposite of TEST."
  (lambda arguments (not (apply test arguments))))

(define (compose outer . inner)
  "Returns a procedure that calls the last of these procedures, and each on the next one's values."
  (if (null? inner)
      outer
      (let ((inner (apply compose inner)))
        (lambda arguments (call-with-values (lambda () (apply inner arguments)) outer)))))

(define (and=> value procedure)
  "Returns the result of PROCEDURE on VALUE, or #f if VALUE is false."
  (and value (procedure value)))

(define (noop . arguments)
  "Returns the first of ARGUMENTS, or #f."
  (and (pair? arguments) (car arguments)))

(define (%values->list thunk)
  (call-with-values thunk list))

;;; Properties

(define %procedure-properties (make-weak-key-hash-table))

(define (%own-properties who procedure)
  (unless (procedure? procedure) (%wrong-type who "procedure" procedure))
  (hashq-ref %procedure-properties procedure '()))

(define (procedure-properties procedure)
  "Returns the association list of the properties of PROCEDURE."
  (let ((own (%own-properties "procedure-properties" procedure)))
    (append own
            (filter (lambda (entry) (and (cdr entry) (not (assq (car entry) own))))
                    `((name . ,(%procedure-name procedure))
                      (documentation . ,(%procedure-documentation procedure)))))))

(define (procedure-property procedure key)
  "Returns the property KEY of PROCEDURE, or #f."
  (assq-ref (procedure-properties procedure) key))

(define (set-procedure-properties! procedure properties)
  "Gives PROCEDURE the association list PROPERTIES."
  (%own-properties "set-procedure-properties!" procedure)
  (hashq-set! %procedure-properties procedure properties)
  *unspecified*)

(define (set-procedure-property! procedure key value)
  "Sets the property KEY of PROCEDURE."
  (let ((own (%own-properties "set-procedure-property!" procedure)))
    (set-procedure-properties! procedure (acons key value (alist-delete key own eq?)))))

;; A lambda whose body starts with a vector of properties calls this.
(define (%with-properties procedure properties)
  (set-procedure-properties! procedure (vector->list properties))
  procedure)

(define (%inherited-property who object key read)
  (cond ((assq key (%own-properties who object)) => cdr)
        ((%as-struct object)
         (and (procedure? (procedure object))
              (%inherited-property who (procedure object) key read)))
        (else (read object))))

(define (procedure-name procedure)
  "Returns the name that PROCEDURE was defined with, or #f."
  (%inherited-property "procedure-name" procedure 'name %procedure-name))

(define (procedure-documentation procedure)
  "Returns the documentation string of PROCEDURE, or #f."
  (%inherited-property "procedure-documentation" procedure 'documentation %procedure-documentation))

(define (procedure-source procedure)
  "Returns the source property of PROCEDURE, or #f."
  (procedure-property procedure 'source))

(define (%procedure-arity procedure)
  (let* ((clauses (%procedure-parameters procedure))
         (fewest (reduce (lambda (clause best)
                           (if (< (length (car clause)) (length (car best))) clause best))
                         '(() () () (any))
                         clauses)))
    (list (length (first fewest))
          (length (second fewest))
          (or (pair? (fourth fewest)) (> (length clauses) 1)))))

(define (procedure-minimum-arity procedure)
  "Returns (required optional rest?) for the least that PROCEDURE takes, or #f for another object."
  (and (procedure? procedure)
       (%inherited-property "procedure-minimum-arity" procedure 'arity %procedure-arity)))

(define (set-procedure-minimum-arity! procedure required optional rest?)
  "Sets what procedure-minimum-arity says of PROCEDURE."
  (set-procedure-property! procedure 'arity (list required optional rest?)))

(define (thunk? object)
  "Returns whether OBJECT is a procedure that can be called with no arguments."
  (let ((arity (procedure-minimum-arity object)))
    (and arity (zero? (car arity)))))

;;; Setters

(define %procedure-with-setter
  (make-struct/no-tail <applicable-struct-with-setter-vtable> (make-struct-layout "pwpw")))

(define (make-procedure-with-setter getter setter)
  "Returns a procedure like GETTER, for which (set! (procedure operand ...) value) calls SETTER."
  (unless (procedure? getter) (%wrong-type "make-procedure-with-setter" "procedure" getter))
  (unless (procedure? setter) (%wrong-type "make-procedure-with-setter" "procedure" setter))
  (make-struct/no-tail %procedure-with-setter getter setter))

;; SRFI 17 gives setters to built-in procedures here, so that calls of them stay as fast.
(define %setters (make-weak-key-hash-table))

(define (%find-setter object)
  (or (%struct-setter object) (hashq-ref %setters object)))

(define (procedure-with-setter? object)
  "Returns whether OBJECT is a procedure that has a setter."
  (and (%find-setter object) #t))

(define (setter procedure)
  "Returns the setter of PROCEDURE."
  (or (%find-setter procedure) (%wrong-type "setter" "procedure with a setter" procedure)))

(define (procedure object)
  "Returns the procedure that the applicable struct OBJECT calls."
  (unless (and (procedure? object) (%as-struct object))
    (%wrong-type "procedure" "applicable struct" object))
  (struct-ref object 0))
