;;;; LOOP: putting the clauses together as nested LETs around one TAGBODY.

(defmacro loop (&rest clauses)
  "Iterates as CLAUSES say, or repeats them for ever if they are all compound forms."
  (if (%member-if #'atom clauses)
      (%expand-loop clauses)
      `(block nil (tagbody %loop-again ,@clauses (go %loop-again)))))

(defmacro loop-finish ()
  "Ends the innermost extended LOOP normally."
  '(go %loop-end))

(defun %expand-loop (clauses)
  (let* ((%*loop-tokens* clauses)
         (%*loop-name* (and (%loop-accept :named) (%loop-next)))
         (%*loop-variables* nil)
         (%*loop-scopes* nil)
         (%*loop-bindings* nil)
         (%*loop-derived-bindings* nil)
         (%*loop-accumulators* nil)
         (code (%loop-clauses)))
    (labels ((enclose (form scopes)
               (if scopes (enclose `(,@(car scopes) ,form) (cdr scopes)) form)))
      `(block ,%*loop-name*
         ,(enclose `(progn ,code ,(third (assoc nil %*loop-accumulators*))) %*loop-scopes*)))))

(defun %loop-clauses ()
  "Parses all the clauses, and returns the TAGBODY."
  ;; Each is a list of forms, last first. ENTRY leads to the first iteration, STEP to the others.
  (let ((prologue nil) (entry nil) (body nil) (step nil) (epilogue nil))
    (labels ((drive (first later)
               (setq entry (revappend first entry)
                     step (revappend later step)))
             (add-driver (driver)
               (if body
                   (setq body (cons (%loop-late-driver driver) body))
                   (multiple-value-call #'drive (%loop-driver-code driver))))
             (parse ()
               (cond ((%loop-accept :for :as) (add-driver (%loop-for)))
                     ((%loop-accept :with) (%loop-with))
                     ((%loop-accept :repeat) (let ((code (%loop-repeat))) (drive code code)))
                     ((%loop-accept :initially)
                      (setq prologue (cons (%loop-compound-forms) prologue)))
                     ((%loop-accept :finally)
                      (setq epilogue (cons (%loop-compound-forms) epilogue)))
                     (t (setq body (cons (%loop-main-clause) body))))
               (%loop-close-scope)
               (when %*loop-tokens* (parse)))
             ;; What both ways into an iteration end with need only be there once.
             (share (shared)
               (if (and entry step (eq (car entry) (car step)))
                   (let ((form (car entry)))
                     (setq entry (cdr entry) step (cdr step))
                     (share (cons form shared)))
                   shared)))
      (when %*loop-tokens* (parse))
      (let ((shared (share nil)))
        `(tagbody ,@(reverse prologue)
                  ,@(reverse entry)
          %loop-again
                  ,@shared
                  ,@(reverse body)
                  ,@(reverse step)
                  (go %loop-again)
          %loop-end
                  ,@(reverse epilogue))))))

(defun %loop-repeat ()
  (let ((count (%loop-bind nil (%loop-next))))
    (list (%loop-end-if `(<= ,count 0)) `(setq ,count (- ,count 1)))))

(defun %loop-late-driver (driver)
  "Returns a form for a FOR clause within the body. The standard has none, but programs do."
  (multiple-value-bind (first later) (%loop-driver-code driver)
    (if (eq first later)
        (cons 'progn first)
        (let ((started (%loop-bind nil nil)))
          `(cond (,started ,@later)
                 (t (setq ,started t) ,@first))))))
