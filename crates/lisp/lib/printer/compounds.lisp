;;;; Printing lists, arrays and structures, with their limits and their labels.

;;; How many of them enclose what is being printed.
(defvar %*print-depth* 0)

(defun %beyond-limit-p (count limit)
  (and limit (>= count limit) (not *print-readably*)))

(defun %print-nested (prefix stream function &optional (suffix ")"))
  "Prints PREFIX, what FUNCTION prints to the stream that it is given, and SUFFIX."
  (if (%beyond-limit-p %*print-depth* *print-level*)
      (%emit #\# stream)
      (let ((%*print-depth* (+ %*print-depth* 1)))
        (%print-block prefix suffix stream function))))

;;; BREAK is a kind of line break, or a function that marks one.
(defun %begin-element (index break stream)
  "Prints what comes before element INDEX, and returns whether that is to be printed."
  (when (plusp index)
    (%emit #\Space stream)
    (if (keywordp break) (%mark-layout break stream) (funcall break)))
  (or (not (%beyond-limit-p index *print-length*))
      (%emit "..." stream)))

(defun %abbreviation (list)
  (let ((prefix (cond ((eq (car list) 'quote) "'")
                      ((eq (car list) 'function) "#'"))))
    ;; Asking about a label counts as a sighting, so that comes last.
    (and prefix *print-pretty* (consp (cdr list)) (null (cddr list))
         (not (%labelled-p (cdr list)))
         prefix)))

(defun %print-cons (list stream)
  (let ((abbreviation (%abbreviation list)))
    (cond (abbreviation (%emit abbreviation stream)
                        (%print (second list) stream))
          ((and *print-pretty* (symbolp (car list))
                (or (fboundp (car list)) (eq (car list) 'declare)))
           (%print-list list (car list) stream))
          (t (%print-list list :fill stream)))))

;;; STYLE is :FILL for data. See %CODE-STYLE for the rest.
(defun %print-list (list style stream)
  (labels ((print-from (tail index stream)
             (let ((item (car tail)))
               (when (%begin-element index
                                     (if (eq style :fill)
                                         :fill
                                         (lambda () (%mark-argument style list index item stream)))
                                     stream)
                 (let ((inner (and (not (eq style :fill)) (%part-style style index))))
                   (cond ((and inner (null item)) (%emit "()" stream))
                         ((and inner (consp item) (not *print-circle*))
                          (%print-list item inner stream))
                         (t (%print item stream))))
                 (cond ((null (cdr tail)))
                       ((or (atom (cdr tail)) (%labelled-p (cdr tail)))
                        (%emit #\Space stream)
                        (%mark-layout :fill stream)
                        (%emit ". " stream)
                        (%print (cdr tail) stream))
                       (t (print-from (cdr tail) (+ index 1) stream)))))))
    (%print-nested "(" stream (lambda (stream) (print-from list 0 stream)))))

(defun %print-array (array stream)
  (cond ((not (or *print-array* *print-readably*)) (%print-opaque array stream))
        ((bit-vector-p array)
         (%emit "#*" stream)
         (dotimes (index (length array))
           (%emit (digit-char (aref array index)) stream)))
        ((and *print-readably* (%needs-description-p array))
         (%emit "#A" stream)
         (%print (list* (array-dimensions array) (array-element-type array)
                        (%array-as-lists array (array-dimensions array) 0))
                 stream))
        ((vectorp array) (%print-subarray array (list (length array)) 0 "#(" stream))
        ((zerop (array-rank array))
         (%emit "#0A" stream)
         (%print (aref array) stream))
        (t (%print-subarray array (array-dimensions array) 0
                            (format nil "#~DA(" (array-rank array)) stream))))

(defun %needs-description-p (array)
  "Returns whether the contents of ARRAY would not tell the reader its type and shape."
  (or (not (eq (array-element-type array) t))
      (some #'plusp (member 0 (array-dimensions array)))))

(defun %array-as-lists (array dimensions position)
  (if dimensions
      (do ((index (- (first dimensions) 1) (- index 1))
           (parts '() (cons (%array-as-lists array (rest dimensions)
                                             (+ (* position (first dimensions)) index))
                            parts)))
          ((minusp index) parts))
      (row-major-aref array position)))

(defun %print-subarray (array dimensions position prefix stream)
  "POSITION counts the subarrays with these DIMENSIONS that come before this one."
  (%print-nested prefix stream
                 (lambda (stream)
                   (dotimes (index (first dimensions))
                     (let ((inner (+ (* position (first dimensions)) index))
                           (break (if (rest dimensions) :linear :fill)))
                       (cond ((not (%begin-element index break stream)) (return))
                             ((rest dimensions)
                              (%print-subarray array (rest dimensions) inner "(" stream))
                             (t (%print (row-major-aref array inner) stream))))))))

(defun %print-slots (structure name keywords values stream)
  (declare (ignore structure))
  (%print-nested "#S(" (%output-stream stream)
                 (lambda (stream)
                   (prin1 name stream)
                   (do ((keywords keywords (rest keywords))
                        (values values (rest values))
                        (index 0 (+ index 1)))
                       ((null keywords))
                     (when (zerop index)
                       (%emit #\Space stream)
                       (%mark-layout :linear stream))
                     (unless (%begin-element index :linear stream)
                       (return))
                     (prin1 (first keywords) stream)
                     (%emit #\Space stream)
                     (%mark-layout :miser stream)
                     (%print (first values) stream)))))

;;; Labels. An object is printed twice, first to nowhere, so that what PRINT-OBJECT methods print
;;; is covered too.

;;; SEEN maps an object to :ONCE, :SHARED, or its label once that has been printed. COUNT is how
;;; many labels there have been, or NIL in the first pass.
(%defrecord %sharing seen count)

(defvar %*sharing* nil)

(defun %labelled-p (tail)
  "Returns whether the TAIL of a list must be printed after a dot, to show its label."
  (and *print-circle* %*sharing* (%shared-p tail %*sharing*)))

(defun %shared-p (object sharing)
  (let ((status (gethash object (%sharing-seen sharing))))
    (if (%sharing-count sharing)
        (and status (not (eq status :once)))
        (eq (setf (gethash object (%sharing-seen sharing)) (if status :shared :once)) :shared))))

(defun %print-with-labels (object stream)
  (let ((sharing %*sharing*))
    (cond ((or (numberp object) (characterp object)
               (and (symbolp object) (or (symbol-package object) (not (%escaping-p)))))
           (%print-by-type object stream))
          ((null sharing)
           (let ((%*sharing* (%make-sharing (make-hash-table :test 'eq) nil)))
             (%print object (make-broadcast-stream))
             (setf (%sharing-count %*sharing*) 0)
             (%print object stream)))
          ((not (%shared-p object sharing)) (%print-by-type object stream))
          ((null (%sharing-count sharing)))
          ((integerp (gethash object (%sharing-seen sharing)))
           (format stream "#~D#" (gethash object (%sharing-seen sharing))))
          (t (format stream "#~D=" (setf (gethash object (%sharing-seen sharing))
                                         (incf (%sharing-count sharing))))
             (%print-by-type object stream)))))
