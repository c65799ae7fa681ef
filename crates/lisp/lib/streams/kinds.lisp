;;;; The kinds of stream, the standard streams, and the streams that are made of others.

;;; Characters go straight to the SINK and come straight from the SOURCE, if there is one. Each is
;;; a port, or the number of one of the host's current ports; a source may also be a cursor.
;;;
;;;   KIND            PARTS
;;;   :host           NIL
;;;   :file           a %file
;;;   :string         :input or :output
;;;   :fill-pointer   the string that it adds to
;;;   :synonym        the symbol
;;;   :broadcast      the streams
;;;   :concatenated   the streams that are not used up
;;;   :two-way        (input output)
;;;   :echo           (input output unread-p)
;;;   :layout         what the printer has yet to break into lines
(%defrecord %stream kind parts sink source closed-p)

(defun %compound-stream (kind parts)
  (%make-stream kind parts nil nil nil))

(defvar *standard-input* (%make-stream :host nil nil 0 nil)
  "The stream that input comes from by default.")

(defvar *standard-output* (%make-stream :host nil 1 nil nil)
  "The stream that output goes to by default.")

(defvar *error-output* (%make-stream :host nil 2 nil nil)
  "The stream for warnings and error messages.")

(defvar *trace-output* (%make-stream :host nil 1 nil nil)
  "The stream for traces and timings.")

(defvar *terminal-io* (%make-stream :host nil 1 0 nil)
  "The stream to and from the user.")

(defvar *query-io* (make-synonym-stream '*terminal-io*)
  "The stream for questions and their answers.")

(defvar *debug-io* (make-synonym-stream '*terminal-io*)
  "The stream for debugging.")

(defun %input-stream (designator)
  (cond ((null designator) *standard-input*)
        ((eq designator t) *terminal-io*)
        (t designator)))

(defun %output-stream (designator)
  (cond ((null designator) *standard-output*)
        ((eq designator t) *terminal-io*)
        (t designator)))

(defun streamp (object)
  "Returns whether OBJECT is a stream."
  (%stream-p object))

(defun %stream-class-name (stream)
  (case (%stream-kind stream)
    (:file 'file-stream)
    ((:string :fill-pointer) 'string-stream)
    (:synonym 'synonym-stream)
    (:broadcast 'broadcast-stream)
    (:concatenated 'concatenated-stream)
    (:two-way 'two-way-stream)
    (:echo 'echo-stream)
    (t 'stream)))

(defun %stream-error (stream control)
  (error 'stream-error :stream stream :format-control control :format-arguments (list stream)))

(defun %open-kind (stream)
  "Returns the kind of STREAM, which must be open."
  (if (%stream-closed-p stream)
      (%stream-error stream "~S is closed.")
      (%stream-kind stream)))

(defun %input-side (stream)
  "Returns the one stream that STREAM now takes its input from, if any."
  (let ((parts (%stream-parts stream)))
    (case (%stream-kind stream)
      (:synonym (symbol-value parts))
      ((:two-way :echo :concatenated) (first parts)))))

(defun %output-sides (stream)
  "Returns the streams that STREAM passes its output to."
  (let ((parts (%stream-parts stream)))
    (case (%stream-kind stream)
      (:synonym (list (symbol-value parts)))
      ((:two-way :echo) (list (second parts)))
      (:broadcast parts))))

(defun %has-direction-p (stream direction)
  (let ((parts (%stream-parts stream))
        (input-p (eq direction :input)))
    (case (%stream-kind stream)
      (:host (and (if input-p (%stream-source stream) (%stream-sink stream)) t))
      (:file (or (eq (%file-direction parts) direction) (eq (%file-direction parts) :io)))
      (:string (eq parts direction))
      (:synonym (%has-direction-p (symbol-value parts) direction))
      ((:two-way :echo) t)
      (:concatenated input-p)
      (t (not input-p)))))

(defun input-stream-p (stream)
  "Returns whether STREAM can give input."
  (%has-direction-p stream :input))

(defun output-stream-p (stream)
  "Returns whether STREAM can take output."
  (%has-direction-p stream :output))

(defun %check-direction (stream direction)
  (if (%has-direction-p stream direction)
      stream
      (%type-error stream (if (eq direction :input)
                              '(satisfies input-stream-p)
                              '(satisfies output-stream-p)))))

(defun %unsuitable-stream (stream direction control)
  (%check-direction stream direction)
  (%stream-error stream control))

(defun open-stream-p (stream)
  "Returns whether STREAM has not been closed."
  (and (not (%stream-closed-p stream))
       (or (not (eq (%stream-kind stream) :synonym))
           (open-stream-p (%input-side stream)))))

(defun interactive-stream-p (stream)
  "Returns whether STREAM takes its input from a terminal."
  (let ((side (%input-side stream)))
    (cond (side (interactive-stream-p side))
          ((eql (%stream-source stream) 0) (%%isatty? (%current-port 0))))))

(defun stream-element-type (stream)
  "Returns the type of what STREAM carries."
  (let ((side (or (%input-side stream) (first (last (%output-sides stream))))))
    (if side
        (stream-element-type side)
        (case (%stream-kind stream)
          (:file (%file-element-type (%stream-parts stream)))
          (:broadcast t)
          (:concatenated nil)
          (t 'character)))))

(defun close (stream &key abort)
  "Closes STREAM. With ABORT, undoes the making of its file."
  (unless (or (%stream-closed-p stream) (eq (%stream-kind stream) :host))
    (setf (%stream-closed-p stream) t
          (%stream-source stream) nil
          (%stream-sink stream) nil)
    (when (eq (%stream-kind stream) :file)
      (%close-file (%stream-parts stream) abort)))
  t)

(defmacro with-open-stream ((variable stream) &body body)
  "Runs BODY with VARIABLE bound to STREAM, and then closes that."
  (multiple-value-bind (forms declarations) (%parse-body body)
    (let ((opened (gensym "STREAM")))
      `(let* ((,opened ,stream) (,variable ,opened))
         ,@declarations
         (unwind-protect (progn ,@forms)
           (close ,opened))))))

;;; Streams that are made of others

(defun %parts-of (stream kind)
  (if (eq (%stream-kind stream) kind)
      (%stream-parts stream)
      (%type-error stream (%stream-class-name (%compound-stream kind nil)))))

(defun make-synonym-stream (symbol)
  "Returns a stream that stands for whichever stream is the value of SYMBOL."
  (%compound-stream :synonym (if (symbolp symbol) symbol (%type-error symbol 'symbol))))

(defun synonym-stream-symbol (stream)
  "Returns the symbol whose value STREAM stands for."
  (%parts-of stream :synonym))

(defun make-broadcast-stream (&rest streams)
  "Returns a stream that passes its output to all of STREAMS."
  (%compound-stream :broadcast (mapcar (lambda (part) (%check-direction part :output)) streams)))

(defun broadcast-stream-streams (stream)
  "Returns the streams that STREAM passes its output to."
  (%parts-of stream :broadcast))

(defun make-concatenated-stream (&rest streams)
  "Returns a stream that reads each of STREAMS in turn."
  (%compound-stream :concatenated (mapcar (lambda (part) (%check-direction part :input)) streams)))

(defun concatenated-stream-streams (stream)
  "Returns the streams that STREAM has yet to read to their ends."
  (%parts-of stream :concatenated))

(defun make-two-way-stream (input output)
  "Returns a stream that reads from INPUT and writes to OUTPUT."
  (%compound-stream :two-way
                    (list (%check-direction input :input) (%check-direction output :output))))

(defun two-way-stream-input-stream (stream)
  "Returns the stream that STREAM reads from."
  (first (%parts-of stream :two-way)))

(defun two-way-stream-output-stream (stream)
  "Returns the stream that STREAM writes to."
  (second (%parts-of stream :two-way)))

(defun make-echo-stream (input output)
  "Like MAKE-TWO-WAY-STREAM, but what is read is also written to OUTPUT."
  (%compound-stream :echo
                    (list (%check-direction input :input) (%check-direction output :output) nil)))

(defun echo-stream-input-stream (stream)
  "Returns the stream that STREAM reads from."
  (first (%parts-of stream :echo)))

(defun echo-stream-output-stream (stream)
  "Returns the stream that STREAM writes and echoes to."
  (second (%parts-of stream :echo)))
