;;;; Generic functions, their methods, and the macros that define them.

;; Programs see a generic as FUNCTION, which calls DISPATCHER. COMBINATION is a name and options.
;; ORDER lists the positions of the required parameters by precedence, or is NIL for the usual.
(%defrecord %generic dispatcher function name signature methods combination order documentation)

;; MAKER takes the function that runs the next method, or NIL, and the method itself, and returns
;; the function that runs this one. ROLE is :INITIAL for a method from DEFGENERIC, and for an
;; accessor a cons of :READER or :WRITER and the name of the slot.
(%defrecord %method generic qualifiers specializers signature maker role documentation)

;; The shape of a lambda list. REQUIRED and OPTIONAL are counts.
(%defrecord %signature required optional rest-p key-p keywords other-keys-p)

(defvar %*generics* nil
  "Every generic, since the redefinition of a class must empty their caches.")

(defun %as-generic (object)
  (let ((struct (%%%as-struct object)))
    (and (%generic-p struct) struct)))

(defun %check-generic (object)
  (or (%as-generic object) (%type-error object 'generic-function)))

;;; Lambda lists

(defun %parameter-keyword (parameter)
  (let ((name (if (consp parameter) (car parameter) parameter)))
    (if (consp name) (car name) (intern (symbol-name name) "KEYWORD"))))

(defun %parse-signature (lambda-list)
  (let ((signature (%make-signature 0 0 nil nil nil nil)) (section nil))
    (dolist (parameter lambda-list signature)
      (case parameter
        ((&optional &aux) (setq section parameter))
        (&rest (setf section parameter (%signature-rest-p signature) t))
        (&key (setf section parameter (%signature-key-p signature) t))
        (&allow-other-keys (setf (%signature-other-keys-p signature) t))
        (t (case section
             ((nil) (incf (%signature-required signature)))
             (&optional (incf (%signature-optional signature)))
             (&key (push (%parameter-keyword parameter) (%signature-keywords signature)))))))))

(defun %open-ended-p (signature)
  (or (%signature-rest-p signature) (%signature-key-p signature)))

(defun %accepted-keywords (signatures)
  "Returns the keywords that any of SIGNATURES accepts, or T for all."
  (let ((keywords nil))
    (dolist (signature signatures keywords)
      (when (%signature-other-keys-p signature) (return t))
      (setq keywords (append (%signature-keywords signature) keywords)))))

(defun %invalid-keyword (arguments valid)
  "Returns the tail of ARGUMENTS at the first keyword that is not VALID, unless they allow others."
  (let ((invalid nil))
    (do ((tail arguments (cddr tail)))
        ((null tail) (and invalid (not (getf arguments :allow-other-keys)) invalid))
      (cond ((null (cdr tail)) (%program-error "odd number of &KEY arguments"))
            ((not (symbolp (car tail))) (%program-error "~S is not a keyword." (car tail)))
            ((or invalid (eq valid t) (member (car tail) valid) (eq (car tail) :allow-other-keys)))
            (t (setq invalid tail))))))

(defun %check-congruence (name general method)
  (unless (and (= (%signature-required general) (%signature-required method))
               (= (%signature-optional general) (%signature-optional method))
               (eq (%open-ended-p general) (%open-ended-p method))
               (or (null (%signature-keywords general))
                   (%signature-other-keys-p method)
                   (not (%signature-key-p method))
                   (subsetp (%signature-keywords general) (%signature-keywords method))))
    (%program-error "A method's lambda list does not match that of the generic function ~S." name)))

(defun %check-generic-lambda-list (lambda-list)
  (let ((section nil))
    (dolist (parameter lambda-list)
      (cond ((member parameter '(&optional &rest &key)) (setq section parameter))
            ((or (eq parameter '&aux) (and (consp parameter) (or (null section) (cdr parameter))))
             (%program-error "A generic function's lambda list cannot have ~S." parameter))))))

;;; Generic functions

(defun %new-generic (name)
  (let ((generic (%make-generic nil nil name nil nil '(standard) nil nil)))
    (setf (%generic-function generic) (%make-funcallable generic))
    (%flush-dispatcher generic)
    (push generic %*generics*)
    (when (symbolp name) (%set-info name :generic generic))
    (setf (fdefinition name) (%generic-function generic))
    generic))

(defun %generic-named (name)
  (cond ((not (fboundp name)) (%new-generic name))
        ((and (not (and (symbolp name) (or (special-operator-p name) (macro-function name))))
              (%as-generic (fdefinition name))))
        (t (%program-error "~S already names an ordinary function or a macro." name))))

(defun %argument-order (names lambda-list count)
  (let ((required (subseq lambda-list 0 count)))
    (unless (and (= (length names) count) (subsetp required names))
      (%program-error "~S is not an order of the parameters ~S." names required))
    (mapcar (lambda (name) (position name required)) names)))

(defun ensure-generic-function
    (name &key (lambda-list nil lambda-list-p) argument-precedence-order documentation
            method-combination declare environment generic-function-class method-class)
  "Returns the generic function NAME, after making it or changing its options."
  (declare (ignore declare environment generic-function-class method-class))
  (let ((generic (%generic-named name)))
    (when lambda-list-p
      (let ((signature (%parse-signature lambda-list)))
        (dolist (method (%generic-methods generic))
          (%check-congruence name signature (%method-signature method)))
        (setf (%generic-order generic)
              (and argument-precedence-order
                   (%argument-order argument-precedence-order lambda-list
                                    (%signature-required signature)))
              (%generic-signature generic) signature)))
    (when documentation (setf (%generic-documentation generic) documentation))
    (when method-combination (setf (%generic-combination generic) method-combination))
    (%flush-dispatcher generic)
    (%generic-function generic)))

(defun %define-generic (name options &rest methods)
  (let ((generic (%generic-named name)))
    (dolist (method (%generic-methods generic))
      (when (eq (%method-role method) :initial) (%remove-method generic method)))
    (apply #'ensure-generic-function name options)
    (dolist (method methods (%generic-function generic))
      (setf (%method-role method) :initial)
      (%add-method generic method))))

(defmacro defgeneric (name lambda-list &rest options &environment environment)
  "Defines the generic function NAME, with the methods among OPTIONS."
  (%check-generic-lambda-list lambda-list)
  (let ((methods nil) (settings nil))
    (dolist (option options)
      (destructuring-bind (key &rest values) option
        (when (getf settings key) (%program-error "The option ~S appears twice." key))
        (case key
          (:method (push (%method-form name values environment) methods))
          (declare)
          ((:argument-precedence-order :method-combination) (setf (getf settings key) values))
          ((:documentation :generic-function-class :method-class)
           (setf (getf settings key) (car values)))
          (t (%program-error "~S is not an option of DEFGENERIC." key)))))
    `(%define-generic ',name '(,@settings :lambda-list ,lambda-list :method-combination (standard))
                      ,@(nreverse methods))))

;;; Methods

(defun %same-specializers-p (these those)
  (or (null these)
      (and (let ((this (car these)) (that (car those)))
             (or (eq this that) (and (consp this) (consp that) (eql (cadr this) (cadr that)))))
           (%same-specializers-p (cdr these) (cdr those)))))

(defun %find-method (generic qualifiers specializers)
  (dolist (method (%generic-methods generic))
    (when (and (%same-specializers-p specializers (%method-specializers method))
               (equal qualifiers (%method-qualifiers method)))
      (return method))))

(defun %set-methods (generic methods)
  (setf (%generic-methods generic) methods)
  (incf %*epoch*)
  (%flush-dispatcher generic))

(defun %remove-method (generic method)
  (when (eq (%method-generic method) generic)
    (setf (%method-generic method) nil)
    (%set-methods generic (remove method (%generic-methods generic)))))

(defun %add-method (generic method)
  (let ((signature (%method-signature method)))
    (if (%generic-signature generic)
        (%check-congruence (%generic-name generic) (%generic-signature generic) signature)
        (setf (%generic-signature generic)
              (%make-signature (%signature-required signature) (%signature-optional signature)
                               (%signature-rest-p signature) (%signature-key-p signature)
                               nil nil))))
  (let ((old (%find-method generic (%method-qualifiers method) (%method-specializers method))))
    (when old (%remove-method generic old)))
  (setf (%method-generic method) generic)
  (%set-methods generic (cons method (%generic-methods generic)))
  method)

(defun %specializer (designator)
  (if (consp designator) designator (%designated-class designator)))

(defun %new-method (qualifiers specializers lambda-list maker &optional documentation)
  (%make-method nil qualifiers (mapcar #'%specializer specializers) (%parse-signature lambda-list)
                maker nil documentation))

(defgeneric add-method (function method)
  (:documentation "Adds METHOD to a generic function, in place of one with the same specializers.")
  (:method ((function standard-generic-function) (method method))
    (unless (member (%method-generic method) (list nil (%as-generic function)))
      (error "~S belongs to another generic function." method))
    (%add-method (%as-generic function) method)
    function))

(defgeneric remove-method (function method)
  (:documentation "Takes METHOD out of a generic function.")
  (:method ((function standard-generic-function) (method method))
    (%remove-method (%as-generic function) method)
    function))

(defgeneric find-method (function qualifiers specializers &optional errorp)
  (:documentation "Returns the method of a generic function with QUALIFIERS and SPECIALIZERS.")
  (:method ((function standard-generic-function) qualifiers specializers &optional (errorp t))
    (let* ((generic (%as-generic function)) (signature (%generic-signature generic)))
      (when (and signature (/= (length specializers) (%signature-required signature)))
        (error "~S is the wrong number of specializers for ~S." specializers function))
      (or (%find-method generic qualifiers (mapcar #'%specializer specializers))
          (and errorp (error "~S has no method ~S ~S." function qualifiers specializers))))))

(defgeneric method-qualifiers (method)
  (:documentation "Returns the qualifiers of METHOD.")
  (:method ((method standard-method)) (%method-qualifiers method)))

(defgeneric function-keywords (method)
  (:documentation "Returns the keywords that METHOD names, and whether it allows others.")
  (:method ((method standard-method))
    (let ((signature (%method-signature method)))
      (values (reverse (%signature-keywords signature)) (%signature-other-keys-p signature)))))

;;; Accessors

(defun %add-accessor (class function-name slot-name kind)
  (let ((method
          (if (eq kind :reader)
              (%new-method nil (list class) '(object)
                           (constantly (lambda (object) (slot-value object slot-name))))
              (%new-method nil (list t class) '(value object)
                           (constantly (lambda (value object)
                                         (setf (slot-value object slot-name) value)))))))
    (setf (%method-role method) (cons kind slot-name))
    (push method (getf (%class-options class) :accessors))
    (%add-method (%generic-named function-name) method)))

(defun %remove-accessors (class)
  (dolist (method (%class-option class :accessors))
    (when (%method-generic method)
      (%remove-method (%method-generic method) method))))
