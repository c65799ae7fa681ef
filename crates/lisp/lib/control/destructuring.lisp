;;;; DESTRUCTURING-BIND in standard terms, for code walkers. The compiler has its own way.

(defmacro destructuring-bind (lambda-list expression &body body)
  "Evaluates BODY with the variables of LAMBDA-LIST bound to the parts of a list."
  `(let* ,(%pattern-bindings lambda-list expression) ,@body))

(defun %pattern-bindings (pattern form)
  "Returns bindings for LET* that give the variables of PATTERN the parts of the value of FORM."
  (if (and pattern (symbolp pattern))
      `((,pattern ,form))
      (let* ((whole (gensym))
             (rest (gensym))
             (mismatch `(%mismatched-list-error ,whole ',pattern)))
        `((,whole ,form) (,rest ,whole) ,@(%parameter-bindings pattern nil rest mismatch)))))

;; SECTION is the latest lambda-list keyword, and the variable REST holds what is left to match.
(defun %parameter-bindings (parameters section rest mismatch)
  (let ((first (and (consp parameters) (car parameters))))
    (flet ((then (bindings &optional (section section) (later (cdr parameters)))
             (append bindings (%parameter-bindings later section rest mismatch)))
           (check (form) `((,(gensym) ,form)))
           (is-open () (member section '(&rest &key &aux))))
      (cond ((null parameters) (and (not (is-open)) (check `(when ,rest ,mismatch))))
            ((atom parameters) `((,parameters ,rest)))
            ((member first '(&whole &rest &body))
             (then (%pattern-bindings (cadr parameters) rest)
                   (and (not (eq first '&whole)) '&rest)
                   (cddr parameters)))
            ((eq first '&key) (then (check (%key-check (cdr parameters) rest)) first))
            ((eq first '&aux) (then (%parameter-bindings nil section rest mismatch) first))
            ((eq first '&optional) (then nil first))
            ((eq first '&allow-other-keys) (then nil))
            ((eq section '&aux) (then (list first)))
            ((null section)
             (then (%pattern-bindings first `(if (consp ,rest) (pop ,rest) ,mismatch))))
            (t (then (%defaulted-bindings (if (consp first) first (list first)) section rest)))))))

(defun %key-check (parameters rest)
  (let ((keys (ldiff parameters (member-if (lambda (it) (member it lambda-list-keywords))
                                           parameters))))
    `(%parse-keys ,rest ,(map 'vector #'%parameter-keyword keys)
                  ,(and (member '&allow-other-keys parameters) t))))

(defun %defaulted-bindings (parameter section rest)
  (destructuring-bind (name &optional default supplied) parameter
    (let ((tail (gensym))
          (key-p (eq section '&key)))
      `((,tail ,(if key-p
                    `(cdr (nth-value 2 (get-properties ,rest '(,(%parameter-keyword parameter)))))
                    `(shiftf ,rest (cdr ,rest))))
        ,@(%pattern-bindings (if (and key-p (consp name)) (cadr name) name)
                             `(if ,tail (car ,tail) ,default))
        ,@(and supplied `((,supplied (consp ,tail))))))))
