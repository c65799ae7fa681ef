;;;; The functions that read objects, and those that the reader calls back.

(defvar *read-base* 10
  "The radix in which integers and ratios are read.")

(defvar *read-default-float-format* 'single-float
  "The type of a float that is written with no exponent marker, or with E.")

(defvar *read-eval* t
  "Whether #. is allowed.")

(defvar *read-suppress* nil
  "Whether the reader only skips over objects, and returns NIL.")

;;; While a reader macro runs, the state of the reader that called it.
(defvar %*reader-context* nil)

(defun %read-with (primitive stream recursive-p &rest arguments)
  (apply primitive stream (%stream-cursor stream) (and recursive-p %*reader-context*) arguments))

(defun %read (stream eof-error-p eof-value recursive-p preserve-p)
  (let ((results (%read-with #'%read-object stream recursive-p)))
    (when (and results (not preserve-p) (not recursive-p) (%ready-p stream))
      (let ((next (%next-char stream t)))
        (when (and next (%whitespace-p next))
          (%next-char stream))))
    (if results
        (first results)
        (%end-of-input stream eof-error-p eof-value))))

(defun read (&optional stream (eof-error-p t) eof-value recursive-p)
  "Reads an object from STREAM, and a character of white space after it."
  (%read (%input-stream stream) eof-error-p eof-value recursive-p nil))

(defun read-preserving-whitespace (&optional stream (eof-error-p t) eof-value recursive-p)
  "Like READ, but stops just after the object."
  (%read (%input-stream stream) eof-error-p eof-value recursive-p t))

(defun read-delimited-list (character &optional stream recursive-p)
  "Returns a list of the objects on STREAM before CHARACTER."
  (first (%read-with #'%read-until (%input-stream stream) recursive-p character)))

(defun read-from-string (string &optional (eof-error-p t) eof-value
                         &key (start 0) end preserve-whitespace)
  "Reads an object from STRING. Also returns the index of the first character not read."
  (let ((stream (make-string-input-stream string start end)))
    (values (%read stream eof-error-p eof-value nil preserve-whitespace)
            (%cursor-index (%stream-cursor stream)))))

;;; Called by the reader

(defun %call-reader-macro (function stream arguments context suppress-p)
  (let ((%*reader-context* context)
        (*read-suppress* suppress-p))
    (multiple-value-list (apply function stream arguments))))

(defun %current-features ()
  *features*)

(defun %read-evaluated (form)
  (values (eval form)))

;;; Each of the rest takes what came after some # syntax, and the number in it or NIL. It returns
;;; the object, or a list of a string that says what is wrong.

(defun %read-bit-vector (digits length)
  (cond ((or (null digits) (find-if-not (lambda (digit) (find digit "01")) digits))
         '("#* must be followed by zeros and ones"))
        ((and length (or (> (length digits) length) (< (length digits) 1 (+ length 1))))
         '("#* has the wrong number of bits"))
        (t (let ((bits (make-array (or length (length digits)) :element-type 'bit)))
             (dotimes (index (length bits) bits)
               (setf (aref bits index)
                     (digit-char-p (char digits (min index (- (length digits) 1))))))))))

(defun %has-dimensions-p (contents dimensions)
  (or (null dimensions)
      (and (%sequence-p contents)
           (= (length contents) (first dimensions))
           (every (lambda (part) (%has-dimensions-p part (rest dimensions))) contents))))

(defun %contents-dimensions (contents rank)
  (and (plusp rank)
       (let ((length (if (%sequence-p contents) (length contents) 0)))
         (cons length (%contents-dimensions (and (plusp length) (elt contents 0)) (- rank 1))))))

(defun %read-array (contents rank)
  (flet ((make (dimensions type contents)
           (if (%has-dimensions-p contents dimensions)
               (make-array dimensions :element-type type :initial-contents contents)
               '("The contents of #A do not fit its dimensions"))))
    (cond ((and rank (< rank array-rank-limit))
           (make (%contents-dimensions contents rank) t contents))
          ((and (null rank) (typep contents '(cons list cons)))
           (make (first contents) (second contents) (cddr contents)))
          (t '("#A needs a rank, or else a list of dimensions, an element type and contents")))))

(defun %read-complex (parts argument)
  (declare (ignore argument))
  (if (typep parts '(cons real (cons real null)))
      (complex (first parts) (second parts))
      '("#C must be followed by a list of two reals")))

(defun %read-pathname (name argument)
  (declare (ignore argument))
  (if (or (stringp name) (pathnamep name))
      (pathname name)
      '("#P must be followed by a string")))

(defun %read-structure (form argument)
  (declare (ignore argument))
  (let ((constructor (and (typep form '(cons symbol list)) (%structure-constructor (first form)))))
    (cond ((null constructor) '("#S must name a structure that has a standard constructor"))
          ((oddp (length (rest form))) '("#S has a slot with no value"))
          (t (do ((slots (rest form) (cddr slots))
                  (arguments '() (list* (second slots)
                                        (intern (string (first slots)) "KEYWORD")
                                        arguments)))
                 ((null slots) (apply constructor (nreverse arguments))))))))
