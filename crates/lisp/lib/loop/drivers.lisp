;;;; The FOR clauses of LOOP.
;;;;
;;;; Each gives a driver, which says what to do before an iteration: some forms, then assignments
;;;; that differ between the first iteration and the others, then more forms. Clauses that are
;;;; joined by AND do each of these phases together.

(defun %loop-driver (before first-steps later-steps after)
  (list before first-steps later-steps after))

(defun %loop-driver-code (driver)
  "Returns the forms to run before the first iteration, and before the others: EQ lists, if alike."
  (flet ((code (steps)
           (append (first driver) (and steps (list (%loop-assignment steps))) (fourth driver))))
    (let ((first (code (second driver))))
      (values first (if (eq (second driver) (third driver)) first (code (third driver)))))))

(defun %loop-end-if (test)
  `(if ,test (go %loop-end)))

(defun %loop-for ()
  "Parses a FOR clause with those that AND joins to it, and returns their driver."
  (let* ((pattern (%loop-next))
         (type (%loop-type))
         (kind (%loop-accept :in :on := :across :being))
         (driver (cond ((null kind) (%loop-for-numbers pattern type))
                       ((eq kind :on) (%loop-for-tails pattern type))
                       (t (%loop-declare pattern type)
                          (cond ((eq kind :in) (%loop-for-elements pattern (%loop-next)))
                                ((eq kind :=) (%loop-for-values pattern))
                                ((eq kind :across) (%loop-for-vector pattern))
                                (t (%loop-for-being pattern)))))))
    (if (%loop-accept :and)
        (mapcar #'append driver (%loop-for))
        driver)))

(defun %loop-for-numbers (variable type)
  (let ((prepositions '(:from :below :to :by :downto :upto :above :downfrom :upfrom))
        (counter nil) (limit nil) (step nil) (words nil))
    (labels ((parse (word)
               (when word
                 (setq words (cons word words))
                 (cond ((member word '(:from :upfrom :downfrom))
                        (setq counter (only counter (%loop-bind variable (%loop-next)))))
                       ((eq word :by) (setq step (only step (%loop-once (%loop-next)))))
                       (t (setq limit (only limit (%loop-once (%loop-next))))))
                 (parse (apply #'%loop-accept prepositions))))
             (only (old new)
               (if old (%loop-error "~A repeats what was said" (car words)) new))
             (said (word)
               (member word words)))
      (parse (apply #'%loop-expect prepositions))
      (let ((down (or (said :downfrom) (said :downto) (said :above)))
            (exclusive (or (said :below) (said :above))))
        (when (and down (or (not counter) (said :upfrom) (said :upto) (said :below)))
          (%loop-error "Counting down needs a start, and no word for counting up"))
        (let ((counter (or counter (%loop-bind variable (or (%loop-default-value type) 0))))
              (beyond (if down (if exclusive '<= '<) (if exclusive '>= '>))))
          (%loop-driver nil
                        nil
                        `((,counter (,(if down '- '+) ,counter ,(or step 1))))
                        (and limit (list (%loop-end-if (list beyond counter limit))))))))))

(defun %loop-rest-form (tail)
  "Parses any BY, and returns a form that steps along the list in the variable TAIL."
  (if (%loop-accept :by)
      (let ((form (%loop-next)))
        (if (and (consp form) (eq (car form) 'function) (symbolp (cadr form)))
            (list (cadr form) tail)
            `(funcall ,(%loop-bind nil form) ,tail)))
      `(cdr ,tail)))

(defun %loop-for-elements (pattern list-form)
  (let ((tail (%loop-bind nil list-form)))
    (%loop-driver (list (%loop-end-if `(endp ,tail)))
                  nil
                  nil
                  (list (%loop-set pattern `(car ,tail))
                        (%loop-set tail (%loop-rest-form tail))))))

(defun %loop-for-tails (pattern type)
  (let ((tail (%loop-bind (and (atom pattern) pattern) (%loop-next))))
    (when (consp pattern)
      (%loop-declare pattern type))
    (%loop-driver nil
                  nil
                  (list (list tail (%loop-rest-form tail)))
                  (cons (%loop-end-if `(atom ,tail))
                        (and (consp pattern) (list (%loop-set pattern tail)))))))

(defun %loop-for-values (pattern)
  (let* ((first (list (list pattern (%loop-next))))
         (later (if (%loop-accept :then) (list (list pattern (%loop-next))) first)))
    (%loop-driver nil first later nil)))

(defun %loop-for-vector (pattern)
  (let* ((vector (%loop-bind nil (%loop-next)))
         (index (%loop-bind nil 0))
         (end (%loop-derive (gensym) `(length ,vector))))
    (%loop-driver (list (%loop-end-if `(>= ,index ,end)))
                  nil
                  nil
                  (list (%loop-set pattern `(aref ,vector ,index))
                        (%loop-set index `(+ ,index 1))))))

(defun %loop-for-being (pattern)
  (%loop-expect :the :each)
  (cond ((%loop-accept :hash-keys :hash-key)
         (%loop-for-table pattern '%slot-key :hash-value '%slot-datum))
        ((%loop-accept :hash-values :hash-value)
         (%loop-for-table pattern '%slot-datum :hash-key '%slot-key))
        ((%loop-accept :external-symbols :external-symbol)
         (%loop-for-symbols pattern '(lambda (package) (%package-symbols package t))))
        ((%loop-accept :present-symbols :present-symbol)
         (%loop-for-symbols pattern '%present-symbols))
        ((%loop-expect :symbols :symbol)
         (%loop-for-symbols pattern '%accessible-symbols))))

(defun %loop-for-table (pattern reader other-word other-reader)
  (%loop-expect :of :in)
  (let* ((table (%loop-bind nil (%loop-next)))
         (slot (%loop-bind nil nil))
         (other (and (%loop-accept :using) (%loop-using other-word))))
    (%loop-declare other nil)
    (%loop-driver (list (%loop-end-if `(null (setq ,slot (%next-slot ,table ,slot)))))
                  nil
                  nil
                  (cons (%loop-set pattern (list reader table slot))
                        (and other (list (%loop-set other (list other-reader table slot))))))))

(defun %loop-using (word)
  "Parses a list of WORD and a pattern, and returns the pattern."
  (let ((%*loop-tokens* (%loop-next)))
    (unless (and (consp %*loop-tokens*) (eql (list-length %*loop-tokens*) 2))
      (%loop-error "USING needs a list of ~A and a variable" word))
    (%loop-expect word)
    (%loop-next)))

(defun %loop-for-symbols (pattern lister)
  (let ((package (if (%loop-accept :of :in) (%loop-next) '*package*)))
    (%loop-for-elements pattern `(,lister (%package ,package)))))
