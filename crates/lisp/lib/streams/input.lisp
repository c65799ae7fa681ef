;;;; Reading characters.

(defun %input-port (stream)
  (let ((source (%stream-source stream)))
    (cond ((%fixnump source) (%current-port source))
          ((not (%cursor-p source)) source))))

(defun %stream-cursor (stream)
  (let ((source (%stream-source stream)))
    (and (%cursor-p source) source)))

(defun %next-char (stream &optional peek-p)
  "Returns the next character of STREAM, or NIL at its end. With PEEK-P, leaves it to be read."
  (let ((source (%stream-source stream)))
    (cond ((null source) (%take-indirectly stream (lambda (side) (%next-char side peek-p)) peek-p))
          ((%cursor-p source)
           (let ((index (%cursor-index source)))
             (when (< index (%cursor-end source))
               (unless peek-p
                 (setf (%cursor-index source) (+ index 1)))
               (schar (%cursor-text source) index))))
          (t (let* ((port (%input-port stream))
                    (next (if peek-p (%%peek-char port) (%%read-char port))))
               (and (characterp next) next))))))

(defun %take-indirectly (stream take peek-p)
  "Gets a character or a byte, or NIL, by calling TAKE on the stream that STREAM reads from."
  (let* ((kind (%open-kind stream))
         (side (%input-side stream))
         (parts (%stream-parts stream))
         (element (and side (funcall take side))))
    (cond ((eq kind :concatenated)
           (when (and side (null element))
             (pop (%stream-parts stream))
             (setq element (%take-indirectly stream take peek-p))))
          ((null side) (%unsuitable-stream stream :input "~S does not give that kind of element."))
          ((or peek-p (null element) (not (eq kind :echo))))
          ((third parts) (setf (third parts) nil))
          ((characterp element) (%emit element (second parts)))
          (t (write-byte element (second parts))))
    element))

(defun %unread-char (character stream)
  (let ((cursor (%stream-cursor stream))
        (port (%input-port stream)))
    (cond (port (%%unread-char character port))
          ((and cursor (plusp (%cursor-index cursor))) (decf (%cursor-index cursor)))
          (t (when (eq (%open-kind stream) :echo)
               (setf (third (%stream-parts stream)) t))
             (%unread-char character
                           (or (%input-side stream)
                               (%unsuitable-stream stream :input "Nothing was read from ~S.")))))
    nil))

(defun %end-of-input (stream eof-error-p eof-value)
  (if eof-error-p
      (error 'end-of-file :stream stream)
      eof-value))

(defun read-char (&optional stream (eof-error-p t) eof-value recursive-p)
  "Reads a character from STREAM."
  (declare (ignore recursive-p))
  (let ((stream (%input-stream stream)))
    (or (%next-char stream) (%end-of-input stream eof-error-p eof-value))))

(defun unread-char (character &optional stream)
  "Puts back CHARACTER, which was the last to be read from STREAM."
  (%unread-char character (%input-stream stream)))

(defun peek-char (&optional peek-type stream (eof-error-p t) eof-value recursive-p)
  "Returns the next character, after skipping to PEEK-TYPE or, if that is T, past white space."
  (declare (ignore recursive-p))
  (let ((stream (%input-stream stream)))
    (do ((next (%next-char stream t) (%next-char stream t)))
        ((null next) (%end-of-input stream eof-error-p eof-value))
      (if (if (eq peek-type t) (%whitespace-p next) (and peek-type (char/= next peek-type)))
          (%next-char stream)
          (return next)))))

(defun %ready-p (stream)
  "Returns whether a read from STREAM would not have to wait."
  (let ((port (%input-port stream))
        (side (%input-side stream)))
    (cond (port (%%char-ready? port))
          (side (%ready-p side))
          (t t))))

(defun listen (&optional stream)
  "Returns whether STREAM has input that can be read at once."
  (let ((stream (%input-stream stream)))
    (and (%ready-p stream)
         (if (eq (stream-element-type stream) 'character)
             (%next-char stream t)
             (%next-byte stream t))
         t)))

(defun read-char-no-hang (&optional stream (eof-error-p t) eof-value recursive-p)
  "Like READ-CHAR, but returns NIL rather than wait."
  (and (%ready-p (%input-stream stream))
       (read-char stream eof-error-p eof-value recursive-p)))

(defun clear-input (&optional stream)
  "Discards what has been typed ahead, if STREAM is interactive."
  (let ((stream (%check-direction (%input-stream stream) :input)))
    (do ()
        ((not (and (interactive-stream-p stream) (listen stream))))
      (%next-char stream))))

(defun %take-line (stream)
  "Returns the text before the next newline, and whether the input ended instead."
  (let ((port (%input-port stream)))
    (if port
        (let ((outcome (%%%read-until (string #\Newline) port t)))
          (values (car outcome) (not (characterp (cdr outcome)))))
        (do ((next (%next-char stream) (%next-char stream))
             (characters '() (cons next characters)))
            ((or (null next) (char= next #\Newline))
             (values (%%reverse-list->string characters) (null next)))))))

(defun read-line (&optional stream (eof-error-p t) eof-value recursive-p)
  "Reads a line from STREAM. Also returns whether it lacked a newline."
  (declare (ignore recursive-p))
  (let ((stream (%input-stream stream)))
    (multiple-value-bind (line ended-p) (%take-line stream)
      (values (if (and ended-p (zerop (length line)))
                  (%end-of-input stream eof-error-p eof-value)
                  line)
              ended-p))))

(defun %ask (yes no control arguments)
  (when control
    (format *query-io* "~&~? " control arguments))
  (format *query-io* "(~A or ~A) " yes no)
  (finish-output *query-io*)
  (let ((answer (string-trim '(#\Space #\Tab #\Return) (read-line *query-io*))))
    (when (< 0 (length yes) 2 (+ (length answer) 1))
      (setq answer (char answer 0)))
    (cond ((string-equal answer yes) t)
          ((string-equal answer no) nil)
          (t (format *query-io* "~&Please type ~S for yes or ~S for no.~%" yes no)
             (%ask yes no control arguments)))))

(defun y-or-n-p (&optional control &rest arguments)
  "Asks the user a question until the answer is y or n, and returns whether it was y."
  (%ask "y" "n" control arguments))

(defun yes-or-no-p (&optional control &rest arguments)
  "Asks the user a question until the answer is yes or no, and returns whether it was yes."
  (%ask "yes" "no" control arguments))
