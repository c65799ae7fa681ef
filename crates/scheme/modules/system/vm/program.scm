;;; What can be known of a compiled procedure. Addresses in one are in bytes from its start.

(define-module (system vm program)
  #:use-module (tercet private)
  #:export (arity:allow-other-keys? arity:end arity:kw arity:nopt arity:nreq arity:rest? arity:start
            binding:boxed? binding:end binding:index binding:name binding:start make-binding
            print-program program-address-range program-arguments-alist program-arguments-alists
            program-arities program-arity program-bindings program-code program-documentation
            program-free-variable-ref program-free-variable-set! program-free-variables
            program-lambda-list program-name program-num-free-variables program-source
            program-sources program? source:addr source:column source:file source:line
            source:line-for-user))

(define (program? object)
  "Returns whether OBJECT is a procedure that has code of its own."
  (and (procedure? object) (not (%as-struct object))))

(define (checked who object)
  (if (program? object) object (%wrong-type who "program" object)))

(define (program-name program)
  "Returns the name that PROGRAM was compiled with, or #f."
  (%procedure-name (checked "program-name" program)))

(define (program-documentation program)
  "Returns the documentation string that PROGRAM was compiled with, or #f."
  (%procedure-documentation (checked "program-documentation" program)))

(define (program-address-range program)
  "Returns a pair of the addresses in memory at which the code of PROGRAM starts and ends."
  (let ((addresses (%procedure-addresses (checked "program-address-range" program))))
    (cons (first addresses) (last addresses))))

(define (program-code program)
  "Returns the address in memory of the code of PROGRAM."
  (first (%procedure-addresses (checked "program-code" program))))

(define* (print-program #:optional program (port (current-output-port)))
  "Prints PROGRAM on PORT, with its name and parameters."
  (write (checked "print-program" program) port))

(define-syntax-rule (define-accessors (name select documentation) ...)
  (begin (define (name object) documentation (select object)) ...))

;;; Parameters

(define (clauses who program)
  (%procedure-parameters (checked who program)))

(define (keyword-slots required optional keywords rest)
  (map cons
       (map symbol->keyword keywords)
       (iota (length keywords) (+ (length required) (length optional) (length rest) 1))))

(define (program-arities program)
  "Returns an arity for each clause of PROGRAM."
  (let* ((clauses (clauses "program-arities" program))
         (addresses (%procedure-addresses program))
         (bounds (map (lambda (address) (- address (first addresses))) addresses)))
    (map (lambda (clause start end)
           (receive (required optional keywords rest other-keys?) (apply values clause)
             (list start end (length required) (length optional) (pair? rest)
                   (keyword-slots required optional keywords rest) other-keys?)))
         clauses bounds (cdr bounds))))

(define-accessors
  (arity:start first "Returns the address at which the clause of an arity starts.")
  (arity:end second "Returns the address at which the clause of an arity ends.")
  (arity:nreq third "Returns how many required parameters an arity has.")
  (arity:nopt fourth "Returns how many optional parameters an arity has.")
  (arity:rest? fifth "Returns whether an arity has a rest parameter.")
  (arity:kw sixth "Returns a list of (keyword . slot) for the keyword parameters of an arity.")
  (arity:allow-other-keys? seventh "Returns whether an arity allows keywords that it lacks."))

;; The item of ITEMS, one for each clause, that is for the code at ADDRESS, or the first for #f.
(define (at-address program address items)
  (any (lambda (arity item)
         (and (or (not address) (<= (arity:start arity) address (- (arity:end arity) 1))) item))
       (program-arities program)
       items))

(define (program-arity program address)
  "Returns the arity of the clause of PROGRAM that ADDRESS is in, or #f."
  (at-address program address (program-arities program)))

(define (clause->alist required optional keywords rest other-keys?)
  `((required . ,required)
    (optional . ,optional)
    (keyword . ,(keyword-slots required optional keywords rest))
    (allow-other-keys? . ,other-keys?)
    (rest . ,(and (pair? rest) (car rest)))))

(define (program-arguments-alists program)
  "Returns an association list of the parameters of each clause of PROGRAM."
  (map (lambda (clause) (apply clause->alist clause))
       (%procedure-parameters
        (let unwrap ((object program))
          (if (and (procedure? object) (%as-struct object))
              (unwrap (procedure object))
              (checked "program-arguments-alists" object))))))

(define* (program-arguments-alist program #:optional address)
  "Returns an association list of the parameters of PROGRAM's clause at ADDRESS, or its first."
  (at-address program address (program-arguments-alists program)))

(define (clause->lambda-list required optional keywords rest other-keys?)
  (define (section marker names)
    (if (null? names) '() (cons marker names)))
  (append required (section #:optional optional) (section #:key keywords)
          (if (pair? rest) (car rest) '())))

(define* (program-lambda-list program #:optional address)
  "Returns the parameters of PROGRAM's clause at ADDRESS, or its first, as lambda* takes them."
  (at-address program address (map (lambda (clause) (apply clause->lambda-list clause))
                                   (clauses "program-lambda-list" program))))

;;; Variables

(define (free-variables who program)
  (%free-variables (checked who program)))

(define (free-variable who program index)
  (let ((all (free-variables who program)))
    (unless (exact-integer? index) (%wrong-type who "exact integer" index))
    (unless (< -1 index (length all))
      (scm-error 'out-of-range who "Argument 2 out of range: ~S" (list index) (list index)))
    (list-ref all index)))

(define (value-of variable)
  (%local-ref variable *unspecified*))

(define (program-free-variables program)
  "Returns the values of the variables that PROGRAM has closed over."
  (map value-of (free-variables "program-free-variables" program)))

(define (program-num-free-variables program)
  "Returns how many variables PROGRAM has closed over."
  (length (free-variables "program-num-free-variables" program)))

(define (program-free-variable-ref program index)
  "Returns the value of the free variable of PROGRAM at INDEX."
  (value-of (free-variable "program-free-variable-ref" program index)))

(define (program-free-variable-set! program index value)
  "Sets the free variable of PROGRAM at INDEX, which must be one that the program assigns."
  (%local-set! (free-variable "program-free-variable-set!" program index) value))

(define (program-bindings program)
  "Returns a binding for each named variable that PROGRAM keeps in its frame."
  (%procedure-locals (checked "program-bindings" program)))

(define (make-binding name boxed? index start end)
  "Returns a binding of NAME to the slot INDEX, from the address START up to END."
  (list name boxed? index start end))

(define-accessors
  (binding:name first "Returns the name of a binding's variable.")
  (binding:boxed? second "Returns whether a binding's variable is assigned, and so is in a box.")
  (binding:index third "Returns the slot of a binding's variable.")
  (binding:start fourth "Returns the address at which a binding's scope starts.")
  (binding:end fifth "Returns the address at which a binding's scope ends."))

;;; Sources

(define (program-sources program)
  "Returns (address file line . column) for each expression in PROGRAM, in the order of its code."
  (map (lambda (source)
         (receive (address file line column) (apply values source)
           (cons* address file (- line 1) (- column 1))))
       (%procedure-sources (checked "program-sources" program))))

(define* (program-source program address #:optional (sources (program-sources program)))
  "Returns the one of SOURCES that is for the code of PROGRAM at ADDRESS, or #f."
  (find (lambda (source) (<= (source:addr source) address)) (reverse sources)))

(define-accessors
  (source:addr car "Returns the address of a source's first instruction.")
  (source:file cadr "Returns the name of a source's file.")
  (source:line caddr "Returns a source's line, counted from 0.")
  (source:column cdddr "Returns a source's column, counted from 0."))

(define (source:line-for-user source)
  "Returns the line of SOURCE, counted from 1."
  (+ (source:line source) 1))
