;;;; Streams on strings.

;;; The reader works on a cursor directly, so it knows these fields. TEXT is a simple string, and
;;; FILE is the name of the source file that it came from, or NIL.
(%defrecord %cursor text index end file)

(defun %cursor-stream (cursor)
  (%make-stream :string :input nil cursor nil))

(defun make-string-input-stream (string &optional (start 0) end)
  "Returns a stream that reads STRING from START to END."
  (let ((string (%simple-string string)))
    (%cursor-stream (%make-cursor string start (%sequence-end string start end) nil))))

(defmacro with-input-from-string ((variable string &key index (start 0) end) &body body)
  "Runs BODY with VARIABLE reading STRING, and sets the place INDEX to how far it got."
  (multiple-value-bind (forms declarations) (%parse-body body)
    (let ((stream (gensym "STREAM")))
      `(let ((,stream (make-string-input-stream ,string ,start ,end)))
         (multiple-value-prog1 (let ((,variable ,stream)) ,@declarations ,@forms)
           ,@(and index `((setf ,index (file-position ,stream)))))))))

(defun make-string-output-stream (&key element-type)
  "Returns a stream that gathers characters for GET-OUTPUT-STREAM-STRING."
  (declare (ignore element-type))
  (%string-sink))

(defun %string-sink ()
  (%make-stream :string :output (%%open-output-string) nil nil))

(defun %gathered (stream)
  (%%get-output-string (%stream-sink stream)))

(defun get-output-stream-string (stream)
  "Returns what has been written to STREAM since this was last called."
  (unless (and (eq (%open-kind stream) :string) (%stream-sink stream))
    (%type-error stream '(and string-stream (satisfies output-stream-p))))
  (prog1 (%gathered stream)
    (setf (%stream-sink stream) (%%open-output-string))))

(defun %fill-pointer-stream (string)
  (if (and (stringp string) (array-has-fill-pointer-p string))
      (%compound-stream :fill-pointer string)
      (%type-error string '(and string (satisfies array-has-fill-pointer-p)))))

(defun %extend-string (string text)
  (dotimes (index (length text))
    (vector-push-extend (schar text index) string)))

(defmacro with-output-to-string ((variable &optional string &key element-type) &body body)
  "Returns what BODY writes to VARIABLE, or adds that to STRING if there is one."
  (let ((stream (gensym "STREAM")))
    `(let ((,stream ,(if string `(%fill-pointer-stream ,string) '(%string-sink))))
       ,element-type
       (let ((,variable ,stream)) ,@body)
       ,@(and (null string) `((%gathered ,stream))))))
