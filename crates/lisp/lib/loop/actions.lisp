;;;; The clauses of LOOP that make up its body: accumulations, conditionals and tests.

(defvar %*loop-name* nil
  "The name of the loop's block.")

(defvar %*loop-accumulators* nil
  "An entry (name kind result-form helper-variable) for each. The loop's value has the name NIL.")

(defun %loop-accumulator (name kind type)
  "Returns the result form and the helper variable of the accumulator NAME, making it if need be."
  (let ((entry (assoc name %*loop-accumulators*)))
    (cond ((null entry)
           (setq entry (list* name kind (%loop-new-accumulator name kind type))
                 %*loop-accumulators* (cons entry %*loop-accumulators*)))
          ((not (eq (second entry) kind))
           (%loop-error "Clauses of different kinds give ~:[the result~;~:*~S~]" name)))
    (values (third entry) (fourth entry))))

(defun %loop-new-accumulator (name kind type)
  (cond ((eq kind :list)
         (let ((head (%loop-bind nil '(list nil))))
           (when name (%loop-bind name nil))
           (list `(cdr ,head) (%loop-derive (gensym) head))))
        ((eq kind :truth) (list t))
        ((eq kind :witness) (list nil))
        (t (list (%loop-bind name (or (%loop-default-value type) 0))
                 (and (eq kind :extreme) (%loop-bind nil nil))))))

(defun %loop-into ()
  (and (%loop-accept :into) (%loop-next)))

(defun %loop-gather (adder form)
  "ADDER is the function that adds the value of FORM after the last cons, and gives the new one."
  (let ((name (%loop-into)))
    (multiple-value-bind (list last) (%loop-accumulator name :list nil)
      `(setq ,last (,adder ,last ,form) ,@(and name (list name list))))))

(defun %splice-copy (last object)
  (%splice last (if (consp object) (copy-list object) object)))

(defun %loop-total (form)
  (let ((total (%loop-accumulator (%loop-into) :total (%loop-type))))
    `(setq ,total (+ ,total ,form))))

(defun %loop-extreme (better form)
  (multiple-value-bind (best started) (%loop-accumulator (%loop-into) :extreme (%loop-type))
    `(let ((%candidate ,form))
       (if (if ,started (,better %candidate ,best) (setq ,started t))
           (setq ,best %candidate)))))

(defun %loop-operand (it)
  "Takes a form. The word IT stands for the variable IT, if that is not NIL."
  (if (and it (%loop-accept :it)) it (%loop-next)))

(defun %loop-action (&optional it)
  "Parses a clause that a conditional may select, and returns its form."
  (cond ((%loop-accept :do :doing) (%loop-compound-forms))
        ((%loop-accept :collect :collecting) (%loop-gather '%attach (%loop-operand it)))
        ((%loop-accept :when :if) (%loop-conditional t))
        ((%loop-accept :unless) (%loop-conditional nil))
        ((%loop-accept :sum :summing) (%loop-total (%loop-operand it)))
        ((%loop-accept :count :counting) (%loop-total `(if ,(%loop-operand it) 1 0)))
        ((%loop-accept :return) `(return-from ,%*loop-name* ,(%loop-operand it)))
        ((%loop-accept :append :appending) (%loop-gather '%splice-copy (%loop-operand it)))
        ((%loop-accept :nconc :nconcing) (%loop-gather '%splice (%loop-operand it)))
        ((%loop-accept :maximize :maximizing) (%loop-extreme '> (%loop-operand it)))
        ((%loop-accept :minimize :minimizing) (%loop-extreme '< (%loop-operand it)))
        (t (%loop-error "~S does not start a clause that may come here" (%loop-next)))))

(defun %loop-actions (it)
  (cons (%loop-action it) (and (%loop-accept :and) (%loop-actions nil))))

(defun %loop-conditional (sense)
  (let* ((test (%loop-next))
         (it (and (symbolp (cadr %*loop-tokens*))
                  (equal (symbol-name (cadr %*loop-tokens*)) "IT")
                  (gensym "IT")))
         (then (cons 'progn (%loop-actions it)))
         (else (and (%loop-accept :else) (cons 'progn (%loop-actions nil))))
         (branches (if sense (list then else) (list else then))))
    (%loop-accept :end)
    (if it
        `(let ((,it ,test)) (if ,it ,@branches))
        `(if ,test ,@branches))))

(defun %loop-main-clause ()
  "Parses a clause of the loop's body, and returns its form."
  (let ((word (%loop-accept :while :until :always :never :thereis)))
    (cond ((null word) (%loop-action))
          ((eq word :while) (%loop-end-if `(not ,(%loop-next))))
          ((eq word :until) (%loop-end-if (%loop-next)))
          ((eq word :thereis)
           (%loop-accumulator nil :witness nil)
           `(let ((%witness ,(%loop-next)))
              (if %witness (return-from ,%*loop-name* %witness))))
          (t (%loop-accumulator nil :truth nil)
             `(,(if (eq word :always) 'unless 'when) ,(%loop-next)
               (return-from ,%*loop-name* nil))))))
