;;;; The symbols of a package, and conflicts between their names.

(defun find-symbol (name &optional (package *package*))
  "Returns the symbol called NAME in PACKAGE, and :INTERNAL, :EXTERNAL, :INHERITED or NIL."
  (%find-symbol (%simple-string name) (%package package)))

(defun intern (name &optional (package *package*))
  "Like FIND-SYMBOL, but makes the symbol if there is none."
  (%intern (%simple-string name) (%live-package package)))

(defun %symbol-status (symbol package)
  "Returns how SYMBOL itself is accessible in PACKAGE, or NIL."
  (multiple-value-bind (found status) (%find-symbol (symbol-name symbol) package)
    (and (eq found symbol) status)))

(defun %present-p (symbol package)
  (member (%symbol-status symbol package) '(:internal :external)))

(defun %present-symbols (package)
  (nconc (%package-symbols package t) (%package-symbols package nil)))

(defun find-all-symbols (name)
  "Returns the symbols called NAME in all packages."
  (let ((symbols '()))
    (dolist (package (list-all-packages) symbols)
      (multiple-value-bind (symbol status) (find-symbol (string name) package)
        (when status
          (pushnew symbol symbols))))))

;;; A package's data are its shadowing symbols.
(defun package-shadowing-symbols (package)
  "Returns the symbols of PACKAGE that hide any inherited ones with their names."
  (copy-list (%package-data (%package package))))

(defun %add-symbol (symbol package)
  (unless (%present-p symbol package)
    (%package-add package symbol nil))
  (unless (symbol-package symbol)
    (setf (%symbol-package symbol) package)))

(defun %remove-symbol (symbol package)
  (%package-remove (%changeable-package package) symbol)
  (setf (%package-data package) (remove symbol (%package-data package)))
  (when (eq (symbol-package symbol) package)
    (setf (%symbol-package symbol) nil)))

(defun %rival (symbol package)
  "Returns a list of the other symbol with the name of SYMBOL in PACKAGE, if there is one."
  (multiple-value-bind (found status) (%find-symbol (symbol-name symbol) package)
    (and status (not (eq found symbol)) (list found))))

(defun %resolve-conflict (new old package)
  "Signals an error, from which a restart makes one of the two symbols shadow the other."
  (let ((report (let ((*package* (find-package "KEYWORD")))
                  (format nil "The names of ~S and ~S conflict in ~S." new old package))))
    (shadowing-import (list (restart-case (%package-error package "~A" report)
                              (take-new () :report "Use the new symbol." new)
                              (keep-old () :report "Keep the old symbol." old)))
                      package)))

(defun %check-inheritance (symbol package)
  (dolist (rival (%rival symbol package))
    (unless (member rival (%package-data package))
      (%resolve-conflict symbol rival package))))

(defun import (symbols &optional (package *package*))
  "Makes SYMBOLS present in PACKAGE."
  (let ((package (%live-package package)))
    (dolist (symbol (%designated-list symbols) t)
      (let ((rival (%rival symbol package)))
        (if rival
            (%resolve-conflict symbol (first rival) package)
            (%add-symbol symbol package))))))

(defun shadowing-import (symbols &optional (package *package*))
  "Makes SYMBOLS present in PACKAGE, in place of any others with their names."
  (let ((package (%changeable-package package)))
    (dolist (symbol (%designated-list symbols) t)
      (dolist (rival (%rival symbol package))
        (when (%present-p rival package)
          (%remove-symbol rival package)))
      (%add-symbol symbol package)
      (pushnew symbol (%package-data package)))))

(defun shadow (names &optional (package *package*))
  "Gives PACKAGE its own symbols called NAMES, which hide any inherited ones."
  (dolist (name (%designated-list names) t)
    (multiple-value-bind (symbol status) (find-symbol (string name) package)
      (shadowing-import (list (if (member status '(:internal :external))
                                  symbol
                                  (make-symbol (string name))))
                        package))))

(defun %inheritable-symbols (name package)
  (let ((symbols '()))
    (dolist (used (%package-uses package) symbols)
      (multiple-value-bind (symbol status) (%find-symbol name used)
        (when (eq status :external)
          (pushnew symbol symbols))))))

(defun unintern (symbol &optional (package *package*))
  "Removes SYMBOL from PACKAGE, and returns whether it was present."
  (let ((package (%package package)))
    (when (%present-p symbol package)
      (let ((uncovered (%inheritable-symbols (symbol-name symbol) package)))
        (if (rest uncovered)
            (%resolve-conflict (first uncovered) (second uncovered) package)
            (%remove-symbol symbol package))
        t))))

(defun export (symbols &optional (package *package*))
  "Makes SYMBOLS external in PACKAGE."
  (let ((package (%live-package package)))
    (dolist (symbol (%designated-list symbols) t)
      (unless (%symbol-status symbol package)
        (%correctable-package-error "Import it." package
                                    "~S is not accessible in ~S." symbol package)
        (import (list symbol) package))
      (dolist (user (package-used-by-list package))
        (%check-inheritance symbol user))
      (%package-add package symbol t))))

(defun unexport (symbols &optional (package *package*))
  "Makes SYMBOLS internal in PACKAGE, if they are external."
  (let ((package (%changeable-package package)))
    (dolist (symbol (%designated-list symbols) t)
      (case (%symbol-status symbol package)
        ((nil) (%package-error package "~S is not accessible in ~S." symbol package))
        (:external (%package-add package symbol nil))))))

;;; Iteration

(defun %symbols-by-status (package status)
  (if (eq status :inherited)
      (mapcan (lambda (used)
                (remove-if-not (lambda (symbol) (eq (%symbol-status symbol package) :inherited))
                               (%package-symbols used t)))
              (%package-uses package))
      (%package-symbols package (eq status :external))))

(defun %accessible-symbols (designator)
  (let ((package (%package designator)))
    (nconc (%present-symbols package) (%symbols-by-status package :inherited))))

(defmacro do-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs BODY with VARIABLE bound to each symbol that is accessible in PACKAGE."
  `(dolist (,variable (%accessible-symbols ,package) ,result) ,@body))

(defmacro do-external-symbols ((variable &optional (package '*package*) result) &body body)
  "Runs BODY with VARIABLE bound to each external symbol of PACKAGE."
  `(dolist (,variable (%package-symbols (%package ,package) t) ,result) ,@body))

(defmacro do-all-symbols ((variable &optional result) &body body)
  "Runs BODY with VARIABLE bound to each symbol of each package."
  `(dolist (,variable (mapcan #'%present-symbols (list-all-packages)) ,result) ,@body))

(defun %package-iterator (packages statuses)
  (let ((entries '()))
    (dolist (package (mapcar #'%package (%designated-list packages)))
      (dolist (status statuses)
        (dolist (symbol (%symbols-by-status package status))
          (push (list t symbol status package) entries))))
    (lambda ()
      (and entries (values-list (pop entries))))))

(defmacro with-package-iterator ((name packages &rest statuses) &body body)
  "Runs BODY with a macro NAME that gives T, a symbol, its status and its package, or at last NIL."
  (unless (and statuses (subsetp statuses '(:internal :external :inherited)))
    (%program-error "~S is not a list of :INTERNAL, :EXTERNAL and :INHERITED." statuses))
  (let ((next (gensym "NEXT")))
    `(let ((,next (%package-iterator ,packages ',(remove-duplicates statuses))))
       (macrolet ((,name () '(funcall ,next)))
         ,@body))))
