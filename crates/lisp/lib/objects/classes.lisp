;;;; Classes and their hierarchy. Types, structures and conditions all stand on this file, so
;;;; nothing in it uses a generic function.

;; KIND names the class of the class, and is NIL while it has only been mentioned as a superclass.
;; KNOWN-PRECEDENCE and KNOWN-LAYOUT are computed on demand. OPTIONS is a property list.
(%defrecord %class name kind superclasses subclasses slots options known-precedence known-layout)

;; A layout is the vtable of instances. A structure holds its slots in its own fields. Any other
;; instance holds a vector of them, so that it can change its class, and LOCATIONS maps each name to
;; an index there or to a shared cell. Redefining the class empties LOCATIONS, which sends every
;; access down the slow path. PLAN belongs to MAKE-INSTANCE. INCLUDED lists the layouts that a
;; structure's includes.
(%defrecord %layout class locations slots size default-initargs plan included)

(defvar %*epoch* 0
  "Counts the changes to classes and methods, after which plans to make instances are stale.")

(defun %new-class (name kind)
  (%make-class name kind nil nil nil nil nil nil))

(defun %layout-of (object)
  (let ((key (%%class-of object)))
    (and (%layout-p key) key)))

(defun %class-option (class key)
  (getf (%class-options class) key))

(defun %inherited-option (class key)
  (dolist (ancestor (%class-precedence class))
    (let ((value (%class-option ancestor key)))
      (when value (return value)))))

(defun %set-superclasses (class superclasses)
  (dolist (old (%class-superclasses class))
    (setf (%class-subclasses old) (remove class (%class-subclasses old))))
  (dolist (new superclasses)
    (push class (%class-subclasses new)))
  (setf (%class-superclasses class) superclasses))

;;; Finding classes

(defparameter %*built-in-classes*
  '((built-in-class
     (t) (number t) (complex number) (real number) (rational real) (integer rational)
     (fixnum integer) (bignum integer)
     (ratio rational) (float real) (single-float float) (double-float float)
     (character t) (symbol t) (sequence t) (list sequence) (cons list) (null symbol list)
     (array t) (vector array sequence) (string vector) (bit-vector vector)
     (simple-vector vector) (simple-string string)
     (function t) (hash-table t) (package t) (pathname t) (logical-pathname pathname)
     (random-state t) (readtable t) (restart t)
     (stream t) (broadcast-stream stream) (concatenated-stream stream) (echo-stream stream)
     (file-stream stream) (string-stream stream) (synonym-stream stream) (two-way-stream stream))
    (structure-class
     (structure-object t))
    (standard-class
     (standard-object t) (class standard-object) (built-in-class class) (standard-class class)
     (structure-class class) (%condition-class class) (method standard-object)
     (standard-method method) (method-combination standard-object)
     (generic-function function standard-object) (standard-generic-function generic-function)))
  "For each kind of class, the names of the predefined ones, each with its superclasses.")

(defun %named-class (name)
  "Returns the class called NAME, even if it has only been mentioned so far, or NIL."
  (or (%info name :class)
      (dolist (group %*built-in-classes*)
        (let ((row (assoc name (cdr group))))
          (when row
            (let ((class (%new-class name (car group))))
              (%set-superclasses class (mapcar #'%named-class (cdr row)))
              (%set-info name :class class)
              (return class)))))))

(defun find-class (name &optional (errorp t) environment)
  "Returns the class called NAME."
  (declare (ignore environment))
  (let ((class (%named-class name)))
    (cond ((and class (%class-kind class)) class)
          (errorp (error "There is no class named ~A." (%qualified name))))))

(defun (setf find-class) (class name &optional errorp environment)
  (declare (ignore errorp environment))
  (when class (%check-class class))
  (incf %*epoch*)
  (%set-info name :class class)
  class)

(defun %check-class (object)
  (if (%class-p object) object (%type-error object 'class)))

(defun %designated-class (designator)
  (if (symbolp designator) (find-class designator) (%check-class designator)))

(defun %built-in-class-name (object)
  "Returns the name of the class of an OBJECT that has no layout."
  (cond ((consp object) 'cons)
        ((null object) 'null)
        ((symbolp object) 'symbol)
        ((numberp object)
         (cond ((integerp object) (if (%fixnump object) 'fixnum 'bignum))
               ((%single-p object) 'single-float)
               ((%double-p object) 'double-float)
               ((rationalp object) 'ratio)
               (t 'complex)))
        ((characterp object) 'character)
        ((simple-string-p object) 'simple-string)
        ((simple-vector-p object) 'simple-vector)
        ((functionp object) (if (%as-generic object) 'standard-generic-function 'function))
        ((%class-p object) (or (%class-kind object) 'class))
        ((arrayp object)
         (%array-class-name (array-element-type object) (array-rank object)))
        ((hash-table-p object) 'hash-table)
        ((streamp object) (%stream-class-name object))
        ((packagep object) 'package)
        (t (case (%%class-of object)
             (%pathname 'pathname)
             (%random-state 'random-state)
             (%readtable 'readtable)
             (%restart 'restart)
             (%method 'standard-method)
             (t t)))))

(defun %array-class-name (element-type rank)
  (cond ((/= rank 1) 'array)
        ((eq element-type 'character) 'string)
        ((eq element-type 'bit) 'bit-vector)
        (t 'vector)))

(defun class-of (object)
  "Returns the class of which OBJECT is a direct instance."
  (let ((layout (%layout-of object)))
    (if layout (%layout-class layout) (%named-class (%built-in-class-name object)))))

(defun %kind-of (object)
  "Returns the kind of the class of OBJECT if that has a layout, and otherwise NIL."
  (let ((layout (%layout-of object)))
    (and layout (%class-kind (%layout-class layout)))))

(defun %structure-p (object)
  (eq (%kind-of object) 'structure-class))

(defun %condition-p (object)
  (eq (%kind-of object) '%condition-class))

(defun %instance-p (object)
  "Returns whether OBJECT is printed by %PRINT-INSTANCE, without being a structure."
  (if (%layout-of object)
      (not (%structure-p object))
      (case (%%class-of object) ((%class %generic %method %restart) t))))

;;; Precedence

(defun %subclass-p (class ancestor)
  (or (eq class ancestor)
      (dolist (superclass (%class-superclasses class))
        (when (%subclass-p superclass ancestor) (return t)))))

(defun %class-precedence (class)
  (or (%class-known-precedence class)
      (setf (%class-known-precedence class) (%compute-precedence class))))

(defun %of-class-p (object class)
  (dolist (ancestor (%class-precedence (class-of object)))
    (when (eq ancestor class) (return t))))

(defun %compute-precedence (class)
  (let ((superclasses (%class-superclasses class)))
    (cond ((null (%class-kind class))
           (error "The class ~S is used as a superclass, but has not been defined."
                  (%class-name class)))
          ((cdr superclasses) (%linearize class))
          (t (cons class (and superclasses (%class-precedence (car superclasses))))))))

(defun %linearize (class)
  "Sorts CLASS and its ancestors so that each precedes its superclasses, which keep their order."
  (let ((classes (list class)) (placed (list class)))
    (dolist (superclass (%class-superclasses class))
      (dolist (ancestor (%class-precedence superclass))
        (pushnew ancestor classes)))
    (labels ((free-p (candidate)
               (dolist (owner classes t)
                 (do ((tail (cons owner (%class-superclasses owner)) (cdr tail)))
                     ((null (cdr tail)))
                   (when (and (eq (cadr tail) candidate) (not (member (car tail) placed)))
                     (return-from free-p nil)))))
             ;; Among the free classes, the one whose subclass was placed last comes next.
             (next ()
               (dolist (subclass placed)
                 (dolist (candidate (%class-superclasses subclass))
                   (when (and (not (member candidate placed)) (free-p candidate))
                     (return-from next candidate))))
               (error "The superclasses of ~S cannot be put in one order." (%class-name class))))
      (dotimes (i (1- (length classes)) (reverse placed))
        (push (next) placed)))))
