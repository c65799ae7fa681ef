;;;; Choosing the methods for a call, and the cache that remembers the choice.
;;;;
;;;; The cache is a tree of association lists, with a level for each parameter that some method
;;;; specializes and effective methods for leaves. It is replaced, never changed, so threads can
;;;; share it. How a parameter is looked at is its "mode": NIL for not at all, T for by its class,
;;;; or else a list of its EQL specializers.

(defun %applies-p (method arguments)
  (do ((specializers (%method-specializers method) (cdr specializers))
       (arguments arguments (cdr arguments)))
      ((null specializers) t)
    (unless (if (consp (car specializers))
                (eql (cadar specializers) (car arguments))
                (%of-class-p (car arguments) (car specializers)))
      (return nil))))

(defun %more-specific-p (this that arguments order)
  (dotimes (i (length (%method-specializers this)))
    (let* ((position (if order (nth i order) i))
           (mine (nth position (%method-specializers this)))
           (theirs (nth position (%method-specializers that))))
      (cond ((or (eq mine theirs) (and (consp mine) (consp theirs))))
            ((or (consp mine) (consp theirs)) (return (consp mine)))
            (t (let ((precedence (%class-precedence (class-of (nth position arguments)))))
                 (return (member theirs (member mine precedence)))))))))

(defun %applicable-methods (generic arguments)
  (labels ((insert (method sorted)
             (if (and sorted
                      (%more-specific-p (car sorted) method arguments (%generic-order generic)))
                 (cons (car sorted) (insert method (cdr sorted)))
                 (cons method sorted))))
    (let ((sorted nil))
      (dolist (method (%generic-methods generic) sorted)
        (when (%applies-p method arguments)
          (setq sorted (insert method sorted)))))))

(defgeneric compute-applicable-methods (function arguments)
  (:documentation "Returns the methods that apply to ARGUMENTS, the most specific first.")
  (:method ((function standard-generic-function) arguments)
    (%applicable-methods (%as-generic function) arguments)))

(defgeneric no-applicable-method (function &rest arguments)
  (:documentation "Is called when a generic function has no method for its arguments.")
  (:method (function &rest arguments)
    (error "There is no applicable method for the generic function~%  ~S~%~
            when called with arguments~%  ~S.~%See also:~%  The ANSI Standard, Section 7.6.6"
           function arguments)))

;;; The cache

(defun %parameter-modes (generic)
  (let ((signature (%generic-signature generic)) (top (find-class t)) (modes nil))
    (dotimes (position (if signature (%signature-required signature) 0) (nreverse modes))
      (let ((classes-p nil) (singletons nil))
        (dolist (method (%generic-methods generic))
          (let ((specializer (nth position (%method-specializers method))))
            (cond ((consp specializer) (push specializer singletons))
                  ((not (eq specializer top)) (setq classes-p t)))))
        (push (or singletons classes-p) modes)))))

(defmacro %exact-key-p (key argument)
  "Whether the VM's KEY for ARGUMENT stands for just one class.
NIL shares its key with T, and bignums theirs with fixnums."
  `(or (%%instance? ,key '%layout)
       (if (integerp ,argument) (%fixnump ,argument) (and (integerp ,key) ,argument))))

(defun %dispatch-key (argument mode)
  (or (and (consp mode)
           (dolist (specializer mode)
             (when (eql (cadr specializer) argument) (return specializer))))
      (let ((key (%%class-of argument)))
        (if (%exact-key-p key argument) key (%built-in-class-name argument)))))

(defmacro %descend (tree argument mode)
  "Moves the variable TREE to its branch for ARGUMENT, or to NIL."
  `(when ,mode
     (let ((key (%%class-of ,argument)))
       (unless (and (eq ,mode t) (%exact-key-p key ,argument))
         (setq key (%dispatch-key ,argument ,mode)))
       (do () ((null ,tree))
         (when (eq (caar ,tree) key)
           (return (setq ,tree (cdar ,tree))))
         (setq ,tree (cdr ,tree))))))

(defun %graft (tree modes arguments leaf)
  (cond ((null modes) leaf)
        ((null (car modes)) (%graft tree (cdr modes) (cdr arguments) leaf))
        (t (let ((key (%dispatch-key (car arguments) (car modes))))
             (labels ((update (entries)
                        (if (or (null entries) (eq (caar entries) key))
                            (acons key (%graft (cdar entries) (cdr modes) (cdr arguments) leaf)
                                   (cdr entries))
                            (cons (car entries) (update (cdr entries))))))
               (update tree))))))

(defun %miss (generic cache modes arguments)
  "Calls GENERIC on ARGUMENTS that are new to the car of CACHE."
  (when (< (length arguments) (length modes))
    (%program-error "invalid number of arguments: ~D" (length arguments)))
  (mapc (lambda (mode argument) (when mode (%current-layout argument))) modes arguments)
  (let ((methods (%applicable-methods generic arguments)))
    (if methods
        (let ((effective (%effective-method generic methods modes arguments)))
          (rplaca cache (%graft (car cache) modes arguments effective))
          (apply effective arguments))
        (apply #'no-applicable-method (%generic-function generic) arguments))))

(defmacro %fixed-dispatcher (&rest parameters)
  (let ((modes (mapcar #'copy-symbol parameters)))
    `(destructuring-bind ,modes modes
       (lambda ,parameters
         (let ((tree (car cache)))
           ,@(mapcar (lambda (parameter mode) `(%descend tree ,parameter ,mode)) parameters modes)
           (if tree
               (funcall tree ,@parameters)
               (%miss generic cache modes (list ,@parameters))))))))

(defun %unary-dispatcher (generic cache modes)
  (%fixed-dispatcher a))

(defun %binary-dispatcher (generic cache modes)
  (%fixed-dispatcher a b))

(defun %ternary-dispatcher (generic cache modes)
  (%fixed-dispatcher a b c))

(defun %general-dispatcher (generic cache modes)
  (lambda (&rest arguments)
    (let ((tree (car cache)) (left arguments))
      (dolist (mode modes)
        (if left (%descend tree (car left) mode) (setq tree nil))
        (setq left (cdr left)))
      (if tree (apply tree arguments) (%miss generic cache modes arguments)))))

(defun %make-dispatcher (generic)
  (let ((signature (%generic-signature generic)) (modes (%parameter-modes generic)))
    (funcall (case (and signature
                        (zerop (%signature-optional signature))
                        (not (%open-ended-p signature))
                        (length modes))
               (1 '%unary-dispatcher)
               (2 '%binary-dispatcher)
               (3 '%ternary-dispatcher)
               (t '%general-dispatcher))
             generic (list nil) modes)))

(defun %flush-dispatcher (generic)
  "The new dispatcher is made at the next call, so that adding many methods stays cheap."
  (setf (%generic-dispatcher generic)
        (lambda (&rest arguments)
          (apply (setf (%generic-dispatcher generic) (%make-dispatcher generic)) arguments))))
