;;;; Making, finding, using and deleting packages.

(defun %package-error (package control &rest arguments)
  (error 'package-error :package package :format-control control :format-arguments arguments))

(defun %correctable-package-error (remedy package control &rest arguments)
  (cerror remedy 'package-error :package package
                                :format-control control :format-arguments arguments))

(defun find-package (name)
  "Returns the package with the name or nickname NAME, or NIL."
  (if (packagep name) name (%find-package (%designated-string name))))

(defun %package (designator)
  (or (find-package designator)
      (%package-error designator "The name ~S does not designate any package." designator)))

(defun %live-package (designator)
  (let ((package (%package designator)))
    (if (%package-names package)
        package
        (%package-error package "The package has been deleted."))))

(defun %designated-list (designator)
  (if (listp designator) designator (list designator)))

(defun package-name (package)
  "Returns the name of PACKAGE, or NIL if it has been deleted."
  (first (%package-names (%package package))))

(defun package-nicknames (package)
  "Returns the other names of PACKAGE."
  (rest (%package-names (%package package))))

(defun package-use-list (package)
  "Returns the packages whose external symbols PACKAGE inherits."
  (%package-uses (%package package)))

(defun package-used-by-list (package)
  "Returns the packages that use PACKAGE."
  (let ((package (%package package)))
    (remove-if-not (lambda (user) (member package (%package-uses user))) (list-all-packages))))

(defun %free-names (names package)
  "Returns copies of NAMES, which no package but PACKAGE may have."
  (let ((free '()))
    (dolist (name names (nreverse free))
      (let* ((name (copy-seq (string name)))
             (owner (find-package name)))
        (cond ((and owner (not (eq owner package)))
               (%correctable-package-error "Leave out the name." name
                                           "A package named ~S already exists." name))
              ((not (member name free :test #'string=)) (push name free)))))))

(defun make-package (name &key nicknames use)
  "Makes a package called NAME that uses the packages USE."
  (let ((used (mapcar #'%live-package use))
        (names (%free-names (cons name nicknames) nil)))
    (or (find-package (string name))
        (let ((package (%make-package names)))
          (use-package used package)
          package))))

(defun %changeable-package (designator)
  (let ((package (%live-package designator)))
    (if (member (package-name package) '("COMMON-LISP" "KEYWORD" "SYSTEM") :test #'string=)
        (%package-error package "The package ~A is locked." (package-name package))
        package)))

(defun rename-package (package name &optional nicknames)
  "Replaces the name and the nicknames of PACKAGE, and returns it."
  (let* ((package (%changeable-package package))
         (names (cons (if (packagep name) (package-name name) name) nicknames)))
    (setf (%package-names package) (or (%free-names names package) (%package-names package)))
    package))

(defun delete-package (designator)
  "Deletes a package, and returns whether it had not been deleted before."
  (let ((package (find-package designator)))
    (cond ((null package)
           (%correctable-package-error "Do nothing." designator
                                       "There is no package ~S." designator))
          ((%package-names package)
           (dolist (user (package-used-by-list (%changeable-package package)))
             (%correctable-package-error "Stop using it." package "~S is used by ~S." package user)
             (unuse-package package user))
           (dolist (symbol (%present-symbols package))
             (%remove-symbol symbol package))
           (setf (%package-uses package) '())
           (%delete-package package)))))

(defun use-package (packages &optional (package *package*))
  "Has PACKAGE inherit the external symbols of PACKAGES."
  (let ((package (%live-package package)))
    (dolist (used (mapcar #'%live-package (%designated-list packages)) t)
      (unless (or (eq used package) (member used (%package-uses package)))
        (when (eq used (find-package "KEYWORD"))
          (%package-error used "The package KEYWORD cannot be used."))
        (when (or (%package-uses package) (%present-symbols package))
          (dolist (symbol (%package-symbols used t))
            (%check-inheritance symbol package)))
        (setf (%package-uses package) (append (%package-uses package) (list used)))))))

(defun unuse-package (packages &optional (package *package*))
  "Stops PACKAGE from inheriting the external symbols of PACKAGES."
  (let ((package (%changeable-package package)))
    (dolist (used (%designated-list packages) t)
      (setf (%package-uses package) (remove (%package used) (%package-uses package))))))

(defmacro in-package (name)
  "Makes the package called NAME the current one."
  `(eval-when (:compile-toplevel :load-toplevel :execute)
     (setq *package* (%package ,(string name)))))
