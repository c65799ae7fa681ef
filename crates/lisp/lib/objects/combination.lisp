;;;; Combining the applicable methods into one function.
;;;;
;;;; The standard combination is built of closures. Any other is a function from a generic function,
;;;; its methods and the options to a form, which is then compiled.

(defun %chain (methods &optional last)
  "Returns a function that runs the first of METHODS, with the others and then LAST as the next."
  (cond ((null methods) last)
        ((consp (car methods)) (%compile-effective-method (cadar methods)))
        (t (funcall (%method-maker (car methods)) (%chain (cdr methods) last) (car methods)))))

(defun %effective-method (generic methods modes arguments)
  (or (and (null (cdr methods)) (%direct-accessor (car methods) modes arguments))
      (%checking-keywords generic methods
                          (if (eq (car (%generic-combination generic)) 'standard)
                              (%combine-standardly generic methods)
                              (%combine-by-form generic methods)))))

(defun %direct-accessor (method modes arguments)
  "If METHOD accesses a local slot, returns a function that does so at its place in this layout."
  (let* ((role (%method-role method))
         (slot (and (consp role) (%locate-slot (car (last arguments)) (cdr role))))
         (index (and slot (%slot-location slot))))
    (cond ((not (and (integerp index) (eq (car (last modes)) t))) nil)
          ((eq (car role) :writer)
           (lambda (value object) (setf (svref (%instance-slots object) index) value)))
          (t (lambda (object)
               (let ((value (svref (%instance-slots object) index)))
                 (if (eq value '%unbound) (slot-value object (cdr role)) value)))))))

(defun %checking-keywords (generic methods function)
  (let* ((signature (%generic-signature generic))
         (signatures (cons signature (mapcar #'%method-signature methods)))
         (valid (or (dolist (each signatures t) (when (%signature-key-p each) (return nil)))
                    (%accepted-keywords signatures)))
         (start (+ (%signature-required signature) (%signature-optional signature))))
    (if (eq valid t)
        function
        (lambda (&rest arguments)
          (let ((invalid (%invalid-keyword (nthcdr start arguments) valid)))
            (when invalid (%program-error "Unknown &KEY argument: ~S" (car invalid))))
          (apply function arguments)))))

(defun %no-primary-method (generic)
  (error "There is no primary method for the generic function~%  ~S." (%generic-function generic)))

(defun %combine-standardly (generic methods)
  (let ((around nil) (before nil) (primary nil) (after nil))
    (dolist (method (reverse methods))
      (let ((qualifiers (%method-qualifiers method)))
        (case (if (cdr qualifiers) qualifiers (car qualifiers))
          ((nil) (push method primary))
          (:around (push method around))
          (:before (push (%chain (list method)) before))
          (:after (push (%chain (list method)) after))
          (t (invalid-method-error method "its qualifiers are ~S" qualifiers)))))
    (let ((main (or (%chain primary) (%no-primary-method generic))) (after (reverse after)))
      (%chain around
              (if (or before after)
                  (lambda (&rest arguments)
                    (dolist (function before) (apply function arguments))
                    (multiple-value-prog1 (apply main arguments)
                      (dolist (function after) (apply function arguments))))
                  main)))))

;;; Other combinations

(defmacro call-method (method &optional next-methods)
  "In an effective method, calls METHOD, from which NEXT-METHODS can be reached."
  `(apply ',(%chain (cons method next-methods)) %arguments))

(defmacro make-method (form)
  "As an argument of CALL-METHOD, stands for a method that evaluates FORM."
  (%program-error "~S is not an argument of CALL-METHOD." `(make-method ,form)))

(defun %compile-effective-method (form)
  (eval `(lambda (&rest %arguments) ,form)))

(defun %combine-by-form (generic methods)
  (destructuring-bind (name &rest options) (%generic-combination generic)
    (%compile-effective-method
     (apply (or (%info name :method-combination)
                (and (member name '(+ and append list max min nconc or progn))
                     (%operator-combination name name (not (eq name 'list))))
                (error "~S is not a method combination." name))
            (%generic-function generic) methods options))))

(defun %operator-combination (name operator identity-p)
  (lambda (function methods &optional (order :most-specific-first))
    (destructuring-bind (around primary)
        (%group-methods methods `(((:around)) ((,name))))
      (let* ((calls (mapcar (lambda (method) `(call-method ,method))
                            (%order-methods primary order nil)))
             (form (cond ((null calls) (%no-primary-method (%as-generic function)))
                         ((and identity-p (null (cdr calls))) (car calls))
                         (t `(,operator ,@calls)))))
        (if around `(call-method ,(car around) (,@(cdr around) (make-method ,form))) form)))))

(defun %qualifiers-match-p (qualifiers pattern)
  (cond ((eq pattern '*) t)
        ((or (null pattern) (and (consp pattern) (null qualifiers))) (eq qualifiers pattern))
        ((symbolp pattern) (funcall pattern qualifiers))
        (t (and (or (eq (car pattern) '*) (equal (car pattern) (car qualifiers)))
                (%qualifiers-match-p (cdr qualifiers) (cdr pattern))))))

(defun %group-methods (methods groups)
  "Returns the METHODS in each of GROUPS, which are lists of patterns for their qualifiers."
  (let ((members (make-list (length groups))))
    (dolist (method methods (mapcar #'reverse members))
      (let* ((qualifiers (%method-qualifiers method))
             (index (position-if (lambda (patterns)
                                   (member qualifiers patterns :test #'%qualifiers-match-p))
                                 groups)))
        (if index
            (push method (nth index members))
            (invalid-method-error method "its qualifiers are ~S" qualifiers))))))

(defun %order-methods (methods order required-group)
  (when (and required-group (null methods))
    (method-combination-error "no method is in the group ~S" required-group))
  (ecase order
    (:most-specific-first methods)
    (:most-specific-last (reverse methods))))

(defun %bind-call-arguments (function lambda-list form)
  "Wraps FORM so that LAMBDA-LIST, which need not be congruent, takes the arguments of FUNCTION."
  (let* ((whole (and (eq (car lambda-list) '&whole) (list (cadr lambda-list))))
         (parameters (%allowing-other-keys (if whole (cddr lambda-list) lambda-list)))
         (own (%parse-signature parameters)))
    `(apply (lambda (,@whole ,@parameters) ,form)
            ,@(and whole '(%arguments))
            (%fit-arguments %arguments ',(%generic-signature (%as-generic function)) ',own))))

(defun %fit-arguments (arguments given wanted)
  (let* ((required (%signature-required given))
         (more (nthcdr (+ required (%signature-optional given)) arguments))
         (optional (ldiff (nthcdr required arguments) more)))
    (flet ((resize (list length) (replace (make-list length) list)))
      (append (resize (subseq arguments 0 required) (%signature-required wanted))
              (resize optional (if more
                                   (%signature-optional wanted)
                                   (min (length optional) (%signature-optional wanted))))
              (and (%open-ended-p wanted) more)))))

(defun %lambda-list-variables (lambda-list)
  (mapcan (lambda (parameter)
            (cond ((member parameter lambda-list-keywords) nil)
                  ((atom parameter) (list parameter))
                  (t (cons (car (last (%key-list (car parameter)))) (copy-list (cddr parameter))))))
          lambda-list))

(defun %long-combination (lambda-list groups body)
  "Returns a form for the function of a combination, and its documentation."
  (let ((function (gensym "FUNCTION")) (methods (gensym "METHODS")) (arguments nil))
    (do () ((not (and (consp (car body)) (keywordp (caar body)))))
      (destructuring-bind (key &rest values) (pop body)
        (ecase key
          (:arguments (setq arguments values))
          (:generic-function (setq function (car values))))))
    (multiple-value-bind (forms declarations documentation) (%parse-body body t)
      (flet ((patterns (group) (ldiff (cdr group) (member-if #'keywordp group)))
             (binding (group)
               (destructuring-bind (&key (order :most-specific-first) required description)
                   (member-if #'keywordp group)
                 (declare (ignore description))
                 `(,(car group)
                   (%order-methods (pop ,methods) ,order ',(and required (car group)))))))
        (values `(lambda (,function ,methods ,@lambda-list)
                   (let* ((,methods (%group-methods ,methods ',(mapcar #'patterns groups)))
                          ,@(mapcar #'binding groups)
                          ,@(mapcar (lambda (name) `(,name ',name))
                                    (%lambda-list-variables arguments)))
                     ,@declarations
                     ,(if arguments
                          `(%bind-call-arguments ,function ',arguments (progn ,@forms))
                          `(progn ,@forms))))
                documentation)))))

(defmacro define-method-combination (name &rest description)
  "Defines NAME as a way to combine methods: by an operator, or by code that makes a form."
  (multiple-value-bind (combination documentation)
      (if (and description (listp (car description)))
          (destructuring-bind (lambda-list groups &rest body) description
            (%long-combination lambda-list groups body))
          (destructuring-bind (&key (operator name) identity-with-one-argument documentation)
              description
            (values `(%operator-combination ',name ',operator ',identity-with-one-argument)
                    documentation)))
    `(progn (%set-info ',name :method-combination ,combination)
            (%set-documentation ',name 'method-combination ,documentation)
            ',name)))

(defun invalid-method-error (method control &rest arguments)
  "Signals that METHOD does not suit its method combination."
  (error "The method ~S is not valid: ~?." method control arguments))

(defun method-combination-error (control &rest arguments)
  "Signals an error in combining methods."
  (error "The methods cannot be combined: ~?." control arguments))
