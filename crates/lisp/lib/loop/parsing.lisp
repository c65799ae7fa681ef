;;;; Reading the tokens of a LOOP form, and binding its variables.

(defvar %*loop-tokens* nil
  "What is left to parse.")

(defvar %*loop-variables* nil
  "The names that the loop binds so far.")

(defvar %*loop-scopes* nil
  "The bindings of each clause so far, last first, as (LET bindings) or (LET* bindings).")

(defvar %*loop-bindings* nil
  "The bindings that the current clause makes in parallel, last first.")

(defvar %*loop-derived-bindings* nil
  "The bindings that the current clause makes from its other ones, last first.")

(defun %loop-error (control &rest arguments)
  (%program-error "~? in a LOOP form~@[, before ~S~]." control arguments %*loop-tokens*))

(defun %loop-next ()
  "Takes the next token."
  (let ((tokens %*loop-tokens*))
    (unless (consp tokens)
      (%loop-error "Something is missing at the end"))
    (setq %*loop-tokens* (cdr tokens))
    (car tokens)))

(defun %loop-accept (&rest keywords)
  "Takes the next token if it has the name of one of KEYWORDS, and returns that keyword."
  (let ((token (car %*loop-tokens*)))
    (when (symbolp token)
      (labels ((scan (keywords)
                 (cond ((null keywords) nil)
                       ((equal (symbol-name token) (symbol-name (car keywords)))
                        (%loop-next)
                        (car keywords))
                       (t (scan (cdr keywords))))))
        (scan keywords)))))

(defun %loop-expect (&rest keywords)
  (or (apply #'%loop-accept keywords)
      (%loop-error "One of ~{~A~^, ~} is missing" keywords)))

(defun %loop-compound-forms ()
  "Takes one compound form or more, and returns them as one."
  (labels ((gather ()
             (and (consp (car %*loop-tokens*)) (cons (%loop-next) (gather)))))
    (cons 'progn (or (gather) (%loop-error "A compound form is missing")))))

(defun %loop-type ()
  "Takes a type if one comes next, and returns it or NIL."
  ;; The standard lets only the first four do without OF-TYPE, but old programs do not know that.
  (when (or (%loop-accept :of-type)
            (consp (car %*loop-tokens*))
            (and %*loop-tokens*
                 (member (car %*loop-tokens*)
                         '(fixnum float t nil integer number real rational single-float
                           double-float character string symbol list cons vector))))
    (%loop-next)))

(defun %loop-default-value (type)
  "Returns what a variable of TYPE starts as. That is the only use that a loop has for types."
  (cond ((member type '(nil t list)) nil)
        ((member type '(fixnum integer number)) 0)
        ((subtypep type 'double-float) 0d0)
        ((subtypep type 'float) 0f0)
        ((subtypep type '(complex float)) (coerce 0 type))
        ((subtypep type 'number) 0)))

;;; Variables

(defun %loop-claim (variable)
  "Returns VARIABLE, which must be one that the loop does not bind yet."
  (cond ((not (symbolp variable)) (%loop-error "~S is not a variable" variable))
        ((member variable %*loop-variables*) (%loop-error "~S is bound twice" variable)))
  (setq %*loop-variables* (cons variable %*loop-variables*))
  variable)

(defun %loop-bind (variable form)
  "Binds VARIABLE, or a new one if that is NIL, to the value of FORM. Returns the variable."
  (let ((variable (if variable (%loop-claim variable) (gensym))))
    (setq %*loop-bindings* (cons (list variable form) %*loop-bindings*))
    variable))

(defun %loop-derive (variable form)
  "Binds VARIABLE to the value of FORM, which can see the other bindings of the clause."
  (setq %*loop-derived-bindings* (cons (list variable form) %*loop-derived-bindings*))
  variable)

(defun %loop-once (form)
  "Returns a form for the value that FORM has before the loop starts."
  (if (numberp form) form (%loop-bind nil form)))

(defun %loop-declare (pattern type)
  "Binds the variables of PATTERN to the default values for TYPE, which may have its shape."
  (cond ((consp pattern)
         (%loop-declare (car pattern) (if (consp type) (car type) type))
         (%loop-declare (cdr pattern) (if (consp type) (cdr type) type)))
        (pattern (%loop-bind pattern (%loop-default-value type)))))

(defun %loop-close-scope ()
  "Ends the bindings of a clause, so that later clauses see them."
  (when %*loop-bindings*
    (setq %*loop-scopes* (cons (list 'let (reverse %*loop-bindings*)) %*loop-scopes*)))
  (when %*loop-derived-bindings*
    (setq %*loop-scopes* (cons (list 'let* (reverse %*loop-derived-bindings*)) %*loop-scopes*)))
  (setq %*loop-bindings* nil
        %*loop-derived-bindings* nil))

(defun %loop-parts (pattern form)
  "Returns a list of (variable form) that take the value of FORM apart as PATTERN says."
  (cond ((consp pattern)
         (append (%loop-parts (car pattern) `(car ,form)) (%loop-parts (cdr pattern) `(cdr ,form))))
        (pattern (list (list pattern form)))))

(defun %loop-assignment (steps)
  "Returns a form that does STEPS, a list of (pattern form), in parallel."
  (if (and (null (cdr steps)) (caar steps) (symbolp (caar steps)))
      (cons 'setq (car steps))
      (let ((bindings (mapcar (lambda (step) (list (gensym) (cadr step))) steps)))
        `(let ,bindings
           ,@(mapcar (lambda (part) (cons 'setq part))
                     (mapcan (lambda (step binding) (%loop-parts (car step) (car binding)))
                             steps
                             bindings))))))

(defun %loop-set (pattern form)
  (%loop-assignment (list (list pattern form))))

(defun %loop-with ()
  (let* ((pattern (%loop-next))
         (type (%loop-type)))
    (cond ((not (%loop-accept :=)) (%loop-declare pattern type))
          ((atom pattern) (%loop-bind pattern (%loop-next)))
          (t (mapc (lambda (part) (%loop-derive (%loop-claim (car part)) (cadr part)))
                   (%loop-parts pattern (%loop-bind nil (%loop-next)))))))
  (when (%loop-accept :and)
    (%loop-with)))
