;;;; Streams on files, which are the ports that all of Tercet's languages share.

;;; ELEMENT-SIZE is in octets. UNDO is a function that takes back the opening, or NIL.
(%defrecord %file pathname port direction element-type element-size external-format undo)

(defun %file-element (type)
  "Returns the element type of a file that holds objects of TYPE, and its size in octets."
  (cond ((member type '(character base-char :default)) (values 'character 1))
        ((or (equal type '(unsigned-byte 8)) (eq type 'unsigned-byte))
         (values '(unsigned-byte 8) 1))
        ((eq type 'signed-byte) (values '(signed-byte 8) 1))
        ((subtypep type 'character) (values 'character 1))
        (t (dotimes (index 128 (error "A file cannot have elements of type ~S." type))
             (dolist (kind '(unsigned-byte signed-byte))
               (let ((upgraded (list kind (* 8 (+ index 1)))))
                 (when (subtypep type upgraded)
                   (return-from %file-element (values upgraded (+ index 1))))))))))

(defun %encoding-name (external-format)
  (case external-format
    ((:default :utf-8 :utf8) "UTF-8")
    ((:latin-1 :latin1) "ISO-8859-1")
    (t (string (first (%designated-list external-format))))))

(defun %opening-mode (pathname name direction if-exists if-does-not-exist)
  "Returns the mode in which to open a file, or NIL not to, and a function that undoes that."
  (let ((input-p (member direction '(:input :probe)))
        (both (if (eq direction :io) "+" "")))
    (cond ((not (%%file-exists? name))
           (ecase if-does-not-exist
             (:error (%existing-name pathname))
             ((nil) nil)
             (:create (values (%%string-append "w" (if input-p "+" both))
                              (lambda () (%%delete-file name))))))
          (input-p "r")
          (t (ecase if-exists
               (:error (%file-error pathname "The file ~S already exists." pathname))
               ((nil) nil)
               (:overwrite "r+")
               (:append (if (eq direction :io) "r+" "a"))
               ((:supersede :rename-and-delete :new-version) (%%string-append "w" both))
               (:rename (let ((backup (%%string-append name ".bak")))
                          (%with-file-errors pathname (%%rename-file name backup))
                          (values (%%string-append "w" both)
                                  (lambda () (%%rename-file backup name))))))))))

(defun open (file &key (direction :input) (element-type 'character) (if-exists :error)
                    (if-does-not-exist
                     (cond ((eq direction :probe) nil)
                           ((or (eq direction :input) (member if-exists '(:overwrite :append)))
                            :error)
                           (t :create)))
                    (external-format :default))
  "Returns a stream on FILE, or NIL if IF-EXISTS or IF-DOES-NOT-EXIST says so."
  (unless (member direction '(:input :output :io :probe))
    (%type-error direction '(member :input :output :io :probe)))
  (let ((pathname (merge-pathnames file))
        (name (%native-name file)))
    (multiple-value-bind (type size) (%file-element element-type)
      (multiple-value-bind (mode undo)
          (%opening-mode pathname name direction if-exists if-does-not-exist)
        (when mode
          (let ((port (%with-file-errors pathname (%%open-file name mode))))
            (%%set-port-encoding! port (if (eq type 'character)
                                           (%encoding-name external-format)
                                           "ISO-8859-1"))
            (when (and (eq if-exists :append) (member direction '(:output :io)))
              (%%seek port 0 2))
            (%file-stream (%make-file pathname port direction type size external-format undo))))))))

(defun %file-stream (file)
  (flet ((text-port (direction)
           (and (eq (%file-element-type file) 'character)
                (or (eq (%file-direction file) direction) (eq (%file-direction file) :io))
                (%file-port file))))
    (let ((stream (%make-stream :file file (text-port :output) (text-port :input) nil)))
      (when (eq (%file-direction file) :probe)
        (close stream))
      stream)))

(defun %close-file (file abort-p)
  (%%close-port (%file-port file))
  (when (and abort-p (%file-undo file) (probe-file (%file-pathname file)))
    (funcall (%file-undo file))))

(defmacro with-open-file ((variable file &rest options) &body body)
  "Runs BODY with VARIABLE bound to what OPEN returns, then closes it, aborting if BODY exits."
  (multiple-value-bind (forms declarations) (%parse-body body)
    (let ((stream (gensym "STREAM"))
          (abort-p (gensym "ABORT-P")))
      `(let ((,stream (open ,file ,@options))
             (,abort-p t))
         (unwind-protect (multiple-value-prog1 (let ((,variable ,stream)) ,@declarations ,@forms)
                           (setq ,abort-p nil))
           (when ,stream
             (close ,stream :abort ,abort-p)))))))

(defun %final-stream (stream)
  "Returns the stream that answers for a synonym or broadcast STREAM, or NIL if there is none."
  (if (member (%stream-kind stream) '(:synonym :broadcast))
      (let ((side (first (last (%output-sides stream)))))
        (and side (%final-stream side)))
      stream))

(defun file-length (stream)
  "Returns how many elements the file of STREAM has."
  (let ((final (%final-stream stream)))
    (cond ((null final) 0)
          ((eq (%open-kind final) :file)
           (when (output-stream-p final)
             (finish-output final))
           (let ((file (%stream-parts final)))
             (values (floor (%status (%file-port file) :size) (%file-element-size file)))))
          (t (%type-error stream 'file-stream)))))

(defun file-position (stream &optional position)
  "Returns how many elements STREAM is from its start, or moves it to POSITION, :START or :END."
  (let ((final (%final-stream stream))
        (position (if (eq position :start) 0 position)))
    (cond ((null final) (and (null position) 0))
          ((eq (%open-kind final) :file) (%position-in-file (%stream-parts final) position))
          ((%stream-cursor final) (%position-in-string (%stream-cursor final) position))
          (position nil)
          ((eq (%stream-kind final) :string) (length (%gathered final)))
          ((eq (%stream-kind final) :fill-pointer) (length (%stream-parts final))))))

(defun %position-in-file (file position)
  (let ((port (%file-port file))
        (size (%file-element-size file)))
    (cond ((null position) (values (floor (%%ftell port) size)))
          ((eq position :end) (%%seek port 0 2) t)
          (t (%%seek port (* size (%index-below position most-positive-fixnum)) 0) t))))

(defun %position-in-string (cursor position)
  (let ((end (%cursor-end cursor)))
    (cond ((null position) (%cursor-index cursor))
          ((or (eq position :end) (<= (%index-below position most-positive-fixnum) end))
           (setf (%cursor-index cursor) (if (eq position :end) end position))
           t))))

(defun stream-external-format (stream)
  "Returns the name of the encoding of STREAM."
  (let ((final (%final-stream stream)))
    (cond ((null final) :default)
          ((and (eq (%stream-kind final) :file)
                (not (eq (%file-external-format (%stream-parts final)) :default)))
           (%file-external-format (%stream-parts final)))
          (t :utf-8))))

(defun file-string-length (stream object)
  "Returns how far writing the string or character OBJECT would move STREAM, if that is known."
  (let ((text (%designated-string object))
        (encoding (%encoding-name (stream-external-format stream))))
    (cond ((null (%final-stream stream)) 1)
          ((string= encoding "UTF-8") (%%string-utf8-length text))
          ((string= encoding "ISO-8859-1") (length text)))))
