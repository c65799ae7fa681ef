;;;; DEFSTRUCT.
;;;;
;;;; A field is a list of a name, an initform, a type, and whether it is read-only.
;;;; The padding and the names in a structure that is a list or a vector are fields named 0.

;; REPRESENTATION is the :TYPE option, or NIL. TAG is the position of the name in a named list or
;; vector. INHERITED lists the accessors of the included structures.
(%defrecord %description name representation fields tag inherited)

(defun %join-names (first second)
  (flet ((text (name) (if (simple-string-p name) name (string name))))
    (%%string-append (text first) (text second))))

(defun %joined-symbol (first second)
  (values (intern (%join-names first second))))

(defun %parse-field (specifier &optional (inherited '(nil nil t nil)))
  (destructuring-bind (name &optional (initform nil) &key (type (third inherited)) read-only)
      (if (consp specifier) specifier (list specifier))
    (%check-variable name)
    (list name initform type (or read-only (fourth inherited)))))

(defun %same-name-p (this that)
  (and (symbolp this) (symbolp that) (%%string=? (symbol-name this) (symbol-name that))))

(defun %included-fields (parent overrides)
  (let ((fields (%description-fields parent)))
    (dolist (override overrides fields)
      (let ((old (or (assoc (car (%key-list override)) fields :test #'%same-name-p)
                     (%program-error "~S is not a slot of ~S."
                                     override (%description-name parent)))))
        (setq fields (substitute (%parse-field override old) old fields))))))

(defun %structure-options (options)
  (mapcar (lambda (option)
            (let ((option (%key-list option)))
              (if (member (car option) '(:conc-name :constructor :copier :predicate :include :type
                                         :named :initial-offset :print-function :print-object))
                  option
                  (%program-error "~S is not an option of DEFSTRUCT." (car option)))))
          options))

(defun %describe-structure (name options specifiers)
  (let* ((include (cdr (assoc :include options)))
         (parent (and include
                      (or (%info (car include) :structure)
                          (error "~S is not the name of a structure." (car include)))))
         (representation (cadr (assoc :type options)))
         (before (and parent (%included-fields parent (cdr include))))
         (offset (cadr (assoc :initial-offset options)))
         (tag nil))
    (when (and parent (not (equal representation (%description-representation parent))))
      (%program-error "~S must have the :TYPE of the structure that it includes." name))
    (when offset
      (setq before (append before (make-list offset :initial-element '(0 nil t)))))
    (when (and representation (assoc :named options))
      (setq tag (length before)
            before (append before `((0 ',name t)))))
    (let ((fields (append before (mapcar #'%parse-field specifiers))))
      (do ((tail fields (cdr tail)))
          ((null tail))
        (dolist (other (cdr tail))
          (when (%same-name-p (caar tail) (car other))
            (%program-error "The structure ~S has two slots named ~A." name (car other)))))
      (%make-description name representation fields tag
                         (and parent (%description-inherited parent))))))

(defun %checked-field (field variable)
  (let ((type (third field)))
    (if (eq type t)
        variable
        `(if (typep ,variable ',type) ,variable (%type-error ,variable ',type)))))

;;; Constructors

(defun %construction (description forms)
  "Returns a form that makes a structure of the values of FORMS."
  (let ((representation (%description-representation description)))
    (cond ((null representation)
           `(%%make-struct ',(%structure-layout (%description-name description)) ,@forms))
          ((eq representation 'list) `(list ,@forms))
          ((eq representation 'vector) `(vector ,@forms))
          (t `(make-array ,(length forms) :element-type ',(cadr representation)
                                          :initial-contents (list ,@forms))))))

(defun %keyword-parameters (fields)
  "Returns a lambda list for the standard constructor, and a variable or NIL for each of FIELDS."
  (let ((parameters nil) (variables nil))
    (dolist (field fields (values (cons '&key (nreverse parameters)) (nreverse variables)))
      (push (and (symbolp (car field)) (copy-symbol (car field))) variables)
      (when (car variables)
        (push `((,(%parameter-keyword field) ,(car variables)) ,(cadr field)) parameters)))))

(defun %positional-parameters (fields lambda-list)
  "Returns LAMBDA-LIST with the defaults of FIELDS, and a variable or NIL for each of those.
A third value lists the variables that are left uninitialized."
  (let* ((section nil) (uninitialized nil)
         (completed
           (mapcar (lambda (parameter)
                     (cond ((member parameter lambda-list-keywords) (setq section parameter))
                           ((or (member section '(nil &rest)) (cdr (%key-list parameter)))
                            parameter)
                           (t (let* ((head (car (%key-list parameter)))
                                     (variable (if (consp head) (cadr head) head)))
                                (cond ((eq section '&aux) (car (push variable uninitialized)))
                                      (t (list head (cadr (assoc variable fields)))))))))
                   lambda-list))
         (variables (%lambda-list-variables lambda-list)))
    (values completed
            (mapcar (lambda (field) (car (member (car field) variables))) fields)
            uninitialized)))

(defun %constructor-definition (description name &optional (lambda-list nil positional-p))
  (let ((fields (%description-fields description)))
    (multiple-value-bind (parameters variables uninitialized)
        (if positional-p (%positional-parameters fields lambda-list) (%keyword-parameters fields))
      `(defun ,name ,parameters
         ,(%construction description
                         (mapcar (lambda (field variable)
                                   (cond ((member variable uninitialized) variable)
                                         (variable (%checked-field field variable))
                                         (t `(let ((%value ,(cadr field)))
                                               ,(%checked-field field '%value)))))
                                 fields variables))))))

(defun %inline-construction (description arguments)
  "Returns a form for a call of the standard constructor, or NIL if it needs the function."
  (let ((bindings nil) (given nil) (fields (%description-fields description)))
    (do ((tail arguments (cddr tail)))
        ((null tail))
      (let ((field (and (keywordp (car tail)) (cdr tail)
                        (assoc (car tail) fields :test #'%same-name-p))))
        (when (or (null field) (assoc field given)) (return-from %inline-construction nil))
        (push (cons field (gensym)) given)
        (push (list (cdar given) (cadr tail)) bindings)))
    `(let ,(nreverse bindings)
       ,(%construction description
                       (mapcar (lambda (field)
                                 (%checked-field field
                                                 (cond ((cdr (assoc field given)))
                                                       ((%literal-p (cadr field)) (cadr field))
                                                       (t (return-from %inline-construction nil)))))
                               fields)))))

(defun %open-code (name expander)
  "Has calls of NAME replaced by what EXPANDER makes of their arguments, until NAME is redefined."
  (let ((function (fdefinition name)))
    (setf (compiler-macro-function name)
          (lambda (form environment)
            (declare (ignore environment))
            (or (and (fboundp name)
                     (eq (fdefinition name) function)
                     (funcall expander (if (eq (car form) 'funcall) (cddr form) (cdr form))))
                form)))))

(defun %open-code-constructor (name structure)
  (let ((description (%info structure :structure)))
    (%open-code name (lambda (arguments) (%inline-construction description arguments)))))

(defun %constructors (name options)
  "Returns the name, and the lambda list if there is one, of each constructor."
  (let ((constructors nil) (default (list (%joined-symbol "MAKE-" name))))
    (dolist (option options)
      (when (and (eq (car option) :constructor) (or (null (cdr option)) (cadr option)))
        (push (or (cdr option) default) constructors)))
    (if (assoc :constructor options) (nreverse constructors) (list default))))

;;; Accessors and the rest

(defun %accessor-definitions (description accessor field index)
  (let* ((representation (%description-representation description))
         (place (if (eq representation 'list) `(nth ,index %object) `(aref %object ,index)))
         (check (and (not representation)
                     (%structure-check '%object (%description-name description))))
         (value (%checked-field field '%value)))
    `((defun ,accessor (%object)
        ,check
        ,(if check `(%%struct-ref %object ,index) place))
      ,@(and (not (fourth field))
             `((defun (setf ,accessor) (%value %object)
                 ,check
                 ,(if check `(%%struct-set! %object ,index ,value) `(setf ,place ,value))
                 %value))))))

(defun %accessors (description options)
  "Returns the definitions of the accessors, and records their names in DESCRIPTION."
  (let* ((option (assoc :conc-name options))
         (prefix (if option (cadr option) (%join-names (%description-name description) "-")))
         (definitions nil)
         (index 0))
    (dolist (field (%description-fields description) definitions)
      (let ((accessor (and (symbolp (car field))
                           (if prefix (%joined-symbol prefix (car field)) (car field)))))
        (when (and accessor (not (member accessor (%description-inherited description))))
          (push accessor (%description-inherited description))
          (setq definitions
                (append definitions (%accessor-definitions description accessor field index)))))
      (incf index))))

(defun %tagged-p (object representation index name)
  (if (eq representation 'list)
      (dotimes (i index (and (consp object) (eq (car object) name)))
        (if (consp object) (pop object) (return nil)))
      (and (vectorp object) (< index (length object)) (eq (aref object index) name))))

(defun %helper-definitions (description options)
  "Returns the definitions of the predicate and the copier."
  (let* ((name (%description-name description))
         (representation (%description-representation description))
         (tag (%description-tag description))
         (layout (and (not representation) (%structure-layout name))))
    (flet ((define (key prefix suffix body)
             (let* ((given (cdr (assoc key options)))
                    (function (if given
                                  (car given)
                                  (%joined-symbol (%join-names prefix name) suffix))))
               (and function `((defun ,function (%object) ,body))))))
      (append (cond (layout (define :predicate "" "-P" (%structure-test '%object layout)))
                    (tag (define :predicate "" "-P"
                           `(%tagged-p %object ',representation ,tag ',name)))
                    ((cadr (assoc :predicate options))
                     (%program-error "The structure ~S needs :NAMED to have a predicate." name)))
              (define :copier "COPY-" ""
                (if layout
                    `(progn ,(%structure-check '%object name) (%%%struct-copy %object))
                    '(copy-seq %object)))))))

(defun %printer-form (options)
  (let ((option (or (assoc :print-object options) (assoc :print-function options))))
    (cond ((null option) nil)
          ((null (cdr option)) :default)
          (t `(lambda (%object %stream)
                (funcall #',(cadr option) %object %stream
                         ,@(and (eq (car option) :print-function) '(0))))))))

(defun %note-structure (name parent &rest parts)
  (let ((description (apply #'%make-description name parts)))
    (%set-info name :structure description)
    (unless (%description-representation description)
      (%define-structure-class name parent (mapcar #'car (%description-fields description))))))

(defmacro defstruct (name-and-options &rest slots)
  "Defines a type of structure, with its constructors, accessors, predicate and copier."
  (let* ((name (car (%key-list name-and-options)))
         (options (%structure-options (cdr (%key-list name-and-options))))
         (documentation (and (stringp (car slots)) (pop slots)))
         (description (%describe-structure name options slots))
         (accessors (%accessors description options))
         (constructors (%constructors name options))
         (standard (dolist (each constructors) (unless (cdr each) (return (car each))))))
    `(progn
       (eval-when (:compile-toplevel :load-toplevel :execute)
         (%note-structure ',name ',(cadr (assoc :include options))
                          ',(%description-representation description)
                          ',(%description-fields description)
                          ',(%description-tag description)
                          ',(%description-inherited description)))
       ,@(%helper-definitions description options)
       ,@accessors
       ,@(mapcar (lambda (each) (apply #'%constructor-definition description each)) constructors)
       ,(and standard `(%open-code-constructor ',standard ',name))
       ,(if (%description-representation description)
            `(%set-documentation ',name 'structure ,documentation)
            `(%set-structure-options ',name :constructor ',standard :documentation ,documentation
                                            :printer ,(%printer-form options)))
       ',name)))
