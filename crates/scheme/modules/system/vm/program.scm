;;; The parameters of compiled procedures, and the parts of a place in source text.

(define-module (system vm program)
  #:use-module ((tercet private) #:select (%as-struct %procedure-parameters))
  #:re-export ((car . source:addr) (cadr . source:file) (caddr . source:line)
               (cdddr . source:column))
  #:export (program-arguments-alist program-arguments-alists program-lambda-list program?
                                    source:line-for-user))

(define (program? object)
  "Returns whether OBJECT is a procedure that has code of its own."
  (and (procedure? object) (not (%as-struct object))))

(define (clause->alist required optional keywords rest other-keys?)
  (let ((first-index (+ (length required) (length optional) (length rest) 1)))
    `((required . ,required)
      (optional . ,optional)
      (keyword . ,(map cons (map symbol->keyword keywords) (iota (length keywords) first-index)))
      (allow-other-keys? . ,other-keys?)
      (rest . ,(and (pair? rest) (car rest))))))

(define (program-arguments-alists program)
  "Returns an association list of the parameters of each clause of PROGRAM."
  (map (lambda (clause) (apply clause->alist clause)) (%procedure-parameters program)))

(define* (program-arguments-alist program #:optional address)
  "Returns an association list of the parameters of the first clause of PROGRAM, or #f."
  (any identity (program-arguments-alists program)))

(define (clause->lambda-list required optional keywords rest other-keys?)
  (define (section marker names)
    (if (null? names) '() (cons marker names)))
  (append required (section #:optional optional) (section #:key keywords)
          (if (pair? rest) (car rest) '())))

(define* (program-lambda-list program #:optional address)
  "Returns the parameters of the first clause of PROGRAM as lambda* takes them, or #f."
  (any (lambda (clause) (apply clause->lambda-list clause)) (%procedure-parameters program)))

(define (source:line-for-user source)
  "Returns the line of SOURCE, counted from 1."
  (+ (caddr source) 1))
