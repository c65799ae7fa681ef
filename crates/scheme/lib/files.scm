;;; The names and status of files, and temporary files.

;; The parts of what stat returns.
(define (stat:dev status) (vector-ref status 0))
(define (stat:ino status) (vector-ref status 1))
(define (stat:mode status) (vector-ref status 2))
(define (stat:nlink status) (vector-ref status 3))
(define (stat:uid status) (vector-ref status 4))
(define (stat:gid status) (vector-ref status 5))
(define (stat:rdev status) (vector-ref status 6))
(define (stat:size status) (vector-ref status 7))
(define (stat:atime status) (vector-ref status 8))
(define (stat:mtime status) (vector-ref status 9))
(define (stat:ctime status) (vector-ref status 10))
(define (stat:blksize status) (vector-ref status 11))
(define (stat:blocks status) (vector-ref status 12))
(define (stat:type status) (vector-ref status 13))
(define (stat:perms status) (vector-ref status 14))
(define (stat:atimensec status) (vector-ref status 15))
(define (stat:mtimensec status) (vector-ref status 16))
(define (stat:ctimensec status) (vector-ref status 17))

(define (file-is-directory? name)
  "Returns whether the file NAME, which must exist, is a directory."
  (eq? (stat:type (stat name)) 'directory))

(define (system-error-errno arguments)
  "Returns the error's number, given the key and arguments of a system-error, or else #f."
  (and (eq? (car arguments) 'system-error) (car (list-ref arguments 4))))

;; Calls THUNK, or if that has a system error, HANDLER with its number.
(define (%catch-errno thunk handler)
  (catch 'system-error thunk (lambda arguments (handler (system-error-errno arguments)))))

(define (%system-error who number)
  (scm-error 'system-error who "~A" (list (strerror number)) (list number)))

;; What separates the parts of a file's name.
(define file-name-separator-string "/")

(define (system-file-name-convention)
  "Returns the symbol posix."
  'posix)

(define (file-name-separator? char)
  "Returns whether CHAR separates the parts of a file's name."
  (char=? char #\/))

(define (absolute-file-name? name)
  "Returns whether NAME starts at the root."
  (string-prefix? "/" name))

;; Splits NAME before its last part, which loses any slashes after it.
(define (%split-file-name name)
  (let* ((name (string-trim-right name #\/))
         (start (+ (or (string-rindex name #\/) -1) 1)))
    (values (substring name 0 start) (substring name start))))

(define (dirname name)
  "Returns NAME without its last part."
  (receive (directory _) (%split-file-name name)
    (let ((directory (string-trim-right directory #\/)))
      (cond ((not (string-null? directory)) directory)
            ((absolute-file-name? name) "/")
            (else ".")))))

(define* (basename name #:optional (suffix ""))
  "Returns the last part of NAME, without SUFFIX if it ends in that."
  (receive (_ last) (%split-file-name name)
    (cond ((string-null? last) (if (absolute-file-name? name) "/" ""))
          ((string-suffix? suffix last) (string-drop-right last (string-length suffix)))
          (else last))))

;; Calls CREATE with names like TEMPLATE until one is new.
(define (%create-temporary who template create)
  (unless (string-suffix? "XXXXXX" template) (%system-error who EINVAL))
  (let retry ()
    (let ((name (string-append (string-drop-right template 6) (%temporary-suffix))))
      (%catch-errno (lambda () (create name))
                    (lambda (number) (if (= number EEXIST) (retry) (%system-error who number)))))))

(define* (mkstemp template #:optional (mode "w+"))
  "Returns a port on a new file, named like TEMPLATE but for the XXXXXX at its end."
  (%create-temporary "mkstemp" template
    (lambda (name)
      (let ((flags (logior O_RDWR O_CREAT O_EXCL (if (string-prefix? "a" mode) O_APPEND 0))))
        (%descriptor->port (open-fdes name flags #o600) mode name)))))

(define* (mkstemp! template #:optional (mode "w+"))
  "Like mkstemp, and puts the file's name in TEMPLATE."
  (let ((port (mkstemp template mode)))
    (string-copy! template 0 (port-filename port))
    port))

(define (mkdtemp template)
  "Returns the name of a new directory, which is like TEMPLATE but for the XXXXXX at its end."
  (%create-temporary "mkdtemp" template (lambda (name) (mkdir name #o700) name)))

(define (tmpfile)
  "Returns a port that reads and writes a new file with no name."
  (let ((port (mkstemp (in-vicinity (or (%preference "TMPDIR") "/tmp") "fileXXXXXX"))))
    (delete-file (port-filename port))
    (set-port-filename! port #f)
    port))

(define (tmpnam)
  "Returns a name that no file has yet. Another process may take it first: prefer mkstemp."
  (let ((name (string-append "/tmp/file" (%temporary-suffix))))
    (if (file-exists? name) (tmpnam) name)))

(define* (sendfile out in count #:optional offset)
  "Copies up to COUNT bytes to OUT from IN, or from OFFSET in it, and returns how many there were."
  (let ((source (if (port? in) in (fdopen in "r0")))
        (sink (if (port? out) out (fdopen out "w0")))
        (before (and offset (ftell in))))
    (when offset (seek source offset SEEK_SET))
    (let copy ((done 0))
      (let ((bytes (read-bytevector (min (- count done) 65536) source)))
        (cond ((or (eof-object? bytes) (= done count))
               (force-output sink)
               (when offset (seek source before SEEK_SET))
               done)
              (else
               (write-bytevector bytes sink)
               (copy (+ done (bytevector-length bytes)))))))))
