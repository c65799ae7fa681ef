;;;; Printing an object according to its type, and the types that hold no other objects.

(defun %print (object stream)
  (if *print-circle*
      (%print-with-labels object stream)
      (%print-by-type object stream)))

(defun %print-by-type (object stream)
  (cond ((symbolp object) (%print-symbol object stream))
        ((integerp object) (%print-rational object stream))
        ((simple-string-p object) (%print-string object stream))
        ((consp object) (%print-cons object stream))
        ((characterp object) (%print-character object stream))
        ((or (%single-p object) (%double-p object)) (%print-float object stream))
        (t (%print-rarer-type object stream))))

(defun %print-rarer-type (object stream)
  (cond ((rationalp object) (%print-rational object stream))
        ((numberp object) (%print-complex object stream))
        ((stringp object) (%print-string (%simple-string object) stream))
        ((arrayp object) (%print-array object stream))
        ((or (%structure-p object) (%instance-p object)) (%print-instance object stream))
        ((pathnamep object) (%print-pathname object stream))
        (t (%print-opaque object stream))))

(defun %escaping-p ()
  (or *print-escape* *print-readably*))

(defun %print-opaque (object stream)
  (flet ((show (identity-p control &rest arguments)
           (print-unreadable-object (object stream :identity identity-p)
             (apply #'format stream control arguments))))
    (cond ((packagep object) (show nil "~:[DELETED PACKAGE~;PACKAGE ~:*~S~]" (package-name object)))
          ((functionp object)
           (show (not (%function-name object)) "FUNCTION~@[ ~A~]" (%function-name object)))
          ((hash-table-p object)
           (show t "HASH-TABLE :TEST ~S :COUNT ~D"
                 (hash-table-test object) (hash-table-count object)))
          ((streamp object) (show t "~S" (%stream-class-name object)))
          ((or (arrayp object) (readtablep object) (random-state-p object))
           (show t "~S" (type-of object)))
          (t (show nil "FOREIGN ~A" (funcall (%host-value "object->string") object))))))

;;; Numbers

(defun %digits (rational radix)
  (let ((digits (%%number->string rational radix)))
    (if (> radix 10) (%%string-upcase digits) digits)))

(defun %print-rational (rational stream)
  (let ((point-p (and *print-radix* (eql *print-base* 10) (integerp rational))))
    (when (and *print-radix* (not point-p))
      (%print-radix stream))
    (%emit (%digits rational *print-base*) stream)
    (when point-p
      (%emit #\. stream))))

(defun %print-radix (stream)
  (format stream (case *print-base* (2 "#b") (8 "#o") (16 "#x") (t "#~Dr")) *print-base*))

(defun %exponent-marker (float)
  "Returns the letter that FLOAT needs to be read back as its own type, if any."
  (let ((doubles-p (or (eq *read-default-float-format* 'double-float)
                       (eq *read-default-float-format* 'long-float))))
    (if (%double-p float)
        (and (not doubles-p) #\d)
        (and doubles-p #\f))))

(defun %print-float (float stream)
  (let ((text (%float-text float (%exponent-marker float))))
    (if text
        (%emit text stream)
        (%print-non-finite float stream))))

(defun %print-non-finite (float stream)
  (print-unreadable-object (float stream :type t)
    (%emit (cond ((plusp float) "+infinity") ((minusp float) "-infinity") (t "NaN")) stream)))

(defun %print-complex (complex stream)
  (%emit "#C(" stream)
  (%print (realpart complex) stream)
  (%emit #\Space stream)
  (%print (imagpart complex) stream)
  (%emit #\) stream))

;;; Characters and strings

(defun %print-character (character stream)
  (cond ((%escaping-p)
         (%emit "#\\" stream)
         (%emit (or (and (not (char= character #\Space)) (char-name character)) character) stream))
        (t (%emit character stream))))

(defun %print-quoted (string quote stream)
  (%emit quote stream)
  (labels ((scan (start index)
             (cond ((= index (%%string-length string))
                    (%emit (%%string-copy string start) stream))
                   ((or (char= (schar string index) quote) (char= (schar string index) #\\))
                    (%emit (%%string-copy string start index) stream)
                    (%emit #\\ stream)
                    (scan index (+ index 1)))
                   (t (scan start (+ index 1))))))
    (scan 0 0))
  (%emit quote stream))

(defun %print-string (string stream)
  (if (%escaping-p)
      (%print-quoted string #\" stream)
      (%emit string stream)))

;;; Symbols

(defun %print-symbol (symbol stream)
  (when (%escaping-p)
    (let ((home (symbol-package symbol)))
      (cond ((keywordp symbol) (%emit #\: stream))
            ((null home) (when (or *print-gensym* *print-readably*) (%emit "#:" stream)))
            ((not (%symbol-status symbol *package*)) (%print-package-prefix symbol home stream)))))
  (%print-name (symbol-name symbol) stream))

(defun %print-package-prefix (symbol home stream)
  (%print-name (package-name home) stream)
  (%emit (if (eq (%symbol-status symbol home) :external) ":" "::") stream))

(defun %print-name (name stream)
  (let ((case (if *print-readably* :upcase (%readtable-case *readtable*))))
    (cond ((and (%escaping-p) (%needs-escapes-p name case *print-base*))
           (%print-quoted name #\| stream))
          ((or (eq case *print-case*) (eq case :preserve)) (%emit name stream))
          (t (%emit (%name-in-print-case name case) stream)))))

(defun %name-in-print-case (name case)
  "Only the letters that are in the readtable's CASE change."
  (if (eq case :invert)
      (cond ((notany #'upper-case-p name) (string-upcase name))
            ((notany #'lower-case-p name) (string-downcase name))
            (t name))
      (let ((changed (%in-case *print-case* name)))
        (dotimes (index (length name) changed)
          (let ((letter (schar name index)))
            (when (if (eq case :upcase) (lower-case-p letter) (upper-case-p letter))
              (setf (schar changed index) letter)))))))
