;;;; Writing characters.

(defun %output-port (stream)
  (let ((sink (%stream-sink stream)))
    (if (%fixnump sink) (%current-port sink) sink)))

(defun %emit (text stream)
  "Writes TEXT, which is a character or a simple string."
  (let ((port (%output-port stream)))
    (cond ((null port) (%emit-indirectly text stream))
          ((characterp text) (%%write-char text port))
          (t (%%write-string text port)))
    nil))

(defun %emit-indirectly (text stream)
  (let ((kind (%open-kind stream)))
    (cond ((eq kind :layout)
           (%lay-out-later (if (characterp text) text (%%string-copy text)) stream))
          ((eq kind :fill-pointer) (%extend-string (%stream-parts stream) (string text)))
          (t (%pass-on-output text stream)))))

(defun %pass-on-output (text stream)
  (dolist (side (or (%output-sides stream)
                    (unless (eq (%stream-kind stream) :broadcast)
                      (%unsuitable-stream stream :output "~S does not take characters."))))
    (%emit text side)))

(defun %emit-copies (count character stream)
  (when (plusp count)
    (%emit (%%make-string count character) stream)))

(defun %column (stream)
  "Returns how many characters are on the line that STREAM is writing."
  (let ((port (%output-port stream)))
    (if port (%port-column port) (%indirect-column stream))))

(defun %indirect-column (stream)
  (case (%open-kind stream)
    (:layout (%layout-column stream))
    (:fill-pointer (%column-after (%stream-parts stream) 0))
    (t (let ((side (first (last (%output-sides stream)))))
         (if side (%column side) 0)))))

(defun %column-after (text column)
  "Returns the column that writing the string TEXT at COLUMN leads to."
  (do ((index (length text) (- index 1)))
      ((zerop index) (+ column (length text)))
    (when (char= (char text (- index 1)) #\Newline)
      (return (- (length text) index)))))

(defun write-char (character &optional stream)
  "Writes CHARACTER to STREAM, and returns it."
  (%emit (if (characterp character) character (%type-error character 'character))
         (%output-stream stream))
  character)

(defun write-string (string &optional stream &key (start 0) end)
  "Writes STRING from START to END to STREAM, and returns it."
  (%emit (if (and (simple-string-p string) (eql start 0) (null end))
             string
             (subseq (%simple-string string) start end))
         (%output-stream stream))
  string)

(defun write-line (string &optional stream &key (start 0) end)
  "Like WRITE-STRING, and then ends the line."
  (write-string string stream :start start :end end)
  (terpri stream)
  string)

(defun terpri (&optional stream)
  "Ends the line on STREAM."
  (%emit #\Newline (%output-stream stream)))

(defun fresh-line (&optional stream)
  "Ends the line on STREAM unless it is empty, and returns whether it did."
  (unless (zerop (%column (%output-stream stream)))
    (terpri stream)
    t))

(defun finish-output (&optional stream)
  "Sends on whatever output STREAM has buffered."
  (let* ((stream (%check-direction (%output-stream stream) :output))
         (port (if (eq (%open-kind stream) :file)
                   (%file-port (%stream-parts stream))
                   (%output-port stream))))
    (when port
      (%%flush-output-port port))
    (dolist (side (%output-sides stream))
      (finish-output side))))

(defun force-output (&optional stream)
  "Does the same as FINISH-OUTPUT."
  (finish-output stream))

(defun clear-output (&optional stream)
  "Does nothing to STREAM, since output cannot be taken back."
  (%check-direction (%output-stream stream) :output)
  nil)
