;;;; SUBTYPEP, by search for a counterexample.
;;;;
;;;; The bounds, members, dimensions and classes that two types mention cut all objects into a few
;;;; regions, within each of which neither type can tell objects apart. So it is enough to test one
;;;; sample from each region. Only SATISFIES and unknown names leave an answer in doubt.

;; Stands for an instance of CLASS that would be costly or impossible to make. For an array, SHAPE
;; lists whether it is simple, its element type and its dimensions.
(%defrecord %sample class shape)

(defun %normalize-type (type)
  "Expands TYPE throughout, leaving classes as objects."
  (let ((type (%expand-type type)))
    (cond ((eq type 'atom) '(not (cons t t)))
          ((eq type 'simple-array) '(simple-array * *))
          ((member type '(t nil keyword standard-char)) type)
          ((symbolp type) (or (find-class type nil) `(satisfies ,type)))
          ((%class-p type) type)
          ((atom type) (%unknown-type type))
          (t (case (car type)
               ((and or not) (cons (car type) (mapcar #'%normalize-type (cdr type))))
               (cons `(cons ,(%normalize-type (%part-type type 1))
                            ,(%normalize-type (%part-type type 2))))
               (complex `(complex ,(%normalize-type (%part-type type 1))))
               ((array simple-array)
                (destructuring-bind (head &optional (element '*) (dimensions '*)) type
                  (list head (if (eq element '*) '* (upgraded-array-element-type element))
                        dimensions)))
               (function `(and ,(find-class 'function) (satisfies ,type)))
               (t (if (or (member (car type) '(member satisfies)) (%real-class-p (car type)))
                      type
                      `(satisfies ,type))))))))

(defun %type-leaves (types)
  (mapcan (lambda (type)
            (if (and (consp type) (member (car type) '(and or not)))
                (%type-leaves (cdr type))
                (list type)))
          types))

(defun %leaf-arguments (leaves &rest heads)
  (mapcan (lambda (leaf) (and (consp leaf) (member (car leaf) heads) (list (cdr leaf)))) leaves))

(defun %verdict (sample type)
  "Returns whether SAMPLE is of the normalized TYPE, or :MAYBE."
  (flet ((combine (decisive verdicts)
           (cond ((member decisive verdicts) decisive)
                 ((member :maybe verdicts) :maybe)
                 (t (not decisive)))))
    (case (and (consp type) (car type))
      ((and or) (combine (eq (car type) 'or)
                         (mapcar (lambda (each) (%verdict sample each)) (cdr type))))
      (not (let ((verdict (%verdict sample (cadr type))))
             (if (eq verdict :maybe) verdict (not verdict))))
      (satisfies :maybe)
      (cons (and (consp sample)
                 (combine nil (list (%verdict (car sample) (cadr type))
                                    (%verdict (cdr sample) (caddr type))))))
      (complex (and (complexp sample)
                    (combine nil (list (%verdict (realpart sample) (cadr type))
                                       (%verdict (imagpart sample) (cadr type))))))
      (t (cond ((not (%sample-p sample)) (typep sample type))
               ((%class-p type) (%subclass-p (%sample-class sample) type))
               ((and (consp type) (member (car type) '(array simple-array)))
                (and (%sample-shape sample) (apply #'%array-matches-p type (%sample-shape sample))))
               (t (eq type t)))))))

(defun %distinct-samples (types)
  "Returns enough samples to show every way in which an object can be in and out of TYPES."
  (let ((seen nil))
    (remove-if (lambda (sample)
                 (let ((verdicts (mapcar (lambda (type) (%verdict sample type)) types)))
                   (or (member verdicts seen :test #'equal)
                       (null (push verdicts seen)))))
               (%samples types))))

(defun %real-samples (limits)
  "Returns numbers of every kind at, between and beyond LIMITS."
  (let* ((points (sort (remove-duplicates (mapcar #'rational (cons 0 limits))) #'<))
         (low (car points))
         (high (car (last points)))
         (edges `(,(- low (abs low) 2) ,@points ,(+ high (abs high) 2)))
         (samples (list -0f0 -0d0)))
    (flet ((add (point)
             (push point samples)
             (when (<= (abs point) most-positive-single-float) (push (%single point) samples))
             (when (<= (abs point) most-positive-double-float) (push (%double point) samples))))
      (mapc (lambda (from to)
              (let ((next-integer (1+ (floor from))))
                (add to)
                (add (/ (+ from to) 2))
                (push next-integer samples)
                (push (/ (+ from (min to next-integer)) 2) samples)))
            edges (cdr edges)))
    samples))

(defun %complex-samples (leaves members)
  (let ((parts (%distinct-samples
                `(,@(mapcar #'find-class '(rational single-float double-float))
                  (member 0 ,@(mapcar #'imagpart (remove-if-not #'complexp members)))
                  ,@(mapcar #'car (%leaf-arguments leaves 'complex))))))
    (setq parts (remove-if-not #'realp parts))
    (mapcan (lambda (real) (mapcar (lambda (imaginary) (complex real imaginary)) parts)) parts)))

(defun %cons-samples (leaves)
  (let ((parts (%leaf-arguments leaves 'cons)))
    (if parts
        (let ((cdrs (%distinct-samples (mapcar #'cadr parts))))
          (mapcan (lambda (car) (mapcar (lambda (cdr) (cons car cdr)) cdrs))
                  (%distinct-samples (mapcar #'car parts))))
        (list (list nil)))))

(defun %dimension-samples (patterns)
  "A dimension of -1 stands for one that no pattern mentions."
  (let* ((ranks (cons 1 (mapcar (lambda (it) (if (listp it) (length it) it)) patterns)))
         (lists (remove-if-not #'consp patterns)))
    (labels ((fill-in (patterns count)
               (if (zerop count)
                   (list nil)
                   (mapcan (lambda (size)
                             (mapcar (lambda (more) (cons size more))
                                     (fill-in (mapcar #'cdr
                                                      (remove-if-not
                                                       (lambda (it) (member (car it) `(* ,size)))
                                                       patterns))
                                              (1- count))))
                           (remove-duplicates
                            (cons -1 (remove-if-not #'integerp (mapcar #'car patterns))))))))
      (mapcan (lambda (rank) (fill-in (remove rank lists :key #'length :test #'/=) rank))
              (remove-duplicates (cons (1+ (reduce #'max ranks)) ranks))))))

(defun %array-samples (leaves)
  (let* ((arrays (%leaf-arguments leaves 'array 'simple-array))
         ;; The element type * stands for one that is not mentioned.
         (elements (remove-duplicates (list* '* 'character 'bit (mapcar #'car arrays))
                                      :test #'equal))
         (samples nil))
    (dolist (dimensions (%dimension-samples (remove '* (mapcar #'cadr arrays))) samples)
      (dolist (element (substitute '%other '* elements))
        (dolist (simple-p '(t nil))
          (push (%make-sample (find-class (%array-class-name element (length dimensions)))
                              (list simple-p element dimensions))
                samples))))))

(defun %class-samples (leaves)
  "Returns a sample of each class in LEAVES and below, apart from those of the plain data."
  (let ((plain (mapcar #'find-class '(number character symbol sequence array))) (classes nil))
    (labels ((visit (class)
               (unless (or (member class classes) (member class plain :test #'%subclass-p))
                 (push class classes)
                 (mapc #'visit (%class-subclasses class)))))
      (mapc #'visit (remove-if-not #'%class-p leaves)))
    (mapcar (lambda (class) (%make-sample class nil)) (cons (find-class t) classes))))

(defun %character-samples (members)
  (flet ((unmentioned (from)
           (do ((code from (1+ code)))
               ((not (member (code-char code) members)) (code-char code)))))
    (list #\Newline (unmentioned 32) (unmentioned 128))))

(defun %samples (types)
  (let* ((leaves (%type-leaves types))
         (members (apply #'append (%leaf-arguments leaves 'member)))
         (ranges (%leaf-arguments leaves 'integer 'rational 'real 'float
                                  'single-float 'double-float)))
    (append members
            (list nil (make-symbol "SAMPLE") :%sample)
            (%character-samples members)
            (%real-samples (append (remove-if-not #'realp members)
                                   (mapcar #'cadr (mapcan #'%bound-tests ranges))))
            (if (or (%leaf-arguments leaves 'complex) (some #'complexp members))
                (%complex-samples leaves members)
                (list (complex 0 1)))
            (%cons-samples leaves)
            (%array-samples leaves)
            (%class-samples leaves))))

(defun %integer-range (type)
  "Returns the bounds of TYPE if it is a plain, finite range with some integer in it."
  (and (typep type '(cons (eql integer) (cons integer (cons integer null))))
       (<= (second type) (third type))
       (cdr type)))

(defun %range-within-p (bounds type)
  "Is a short cut for the question that MAKE-ARRAY asks."
  (and (typep (first bounds) type) (typep (second bounds) type)))

(defun subtypep (type supertype &optional environment)
  "Returns whether every object of TYPE is of SUPERTYPE, and whether that is certain."
  (declare (ignore environment))
  (let ((type (%normalize-type type)) (supertype (%normalize-type supertype)))
    (cond ((or (eq supertype t) (null type) (%same-type-specifier-p type supertype)) (values t t))
          ((and (%class-p type) (%class-p supertype)) (values (%subclass-p type supertype) t))
          ((and (%integer-range type) (or (%class-p supertype) (%integer-range supertype)))
           (values (%range-within-p (%integer-range type) supertype) t))
          (t (let ((difference `(and ,type (not ,supertype))) (certain-p t))
               (dolist (sample (%samples (list difference)) (values certain-p certain-p))
                 (case (%verdict sample difference)
                   ((t) (return (values nil t)))
                   (:maybe (setq certain-p nil)))))))))

(defun %same-type-specifier-p (this that)
  (cond ((or (atom this) (atom that)) (eql this that))
        ((eq (car this) 'member) (and (= (length this) (length that)) (every #'eql this that)))
        (t (and (%same-type-specifier-p (car this) (car that))
                (%same-type-specifier-p (cdr this) (cdr that))))))
