;;; R6RS's operations on files, and its conditions for input and output.

(define-module (rnrs files)
  #:version (6)
  #:use-module ((ice-9 exceptions) #:select (&external-error define-exception-type))
  #:use-module ((guile) #:select ((delete-file . default-delete-file)))
  #:export (&i/o &i/o-file-already-exists &i/o-file-does-not-exist &i/o-file-is-read-only
            &i/o-file-protection &i/o-filename &i/o-invalid-position &i/o-port &i/o-read
            &i/o-write i/o-error-filename i/o-error-port i/o-error-position i/o-error?
            i/o-file-already-exists-error? i/o-file-does-not-exist-error?
            i/o-file-is-read-only-error? i/o-file-protection-error? i/o-filename-error?
            i/o-invalid-position-error? i/o-port-error? i/o-read-error? i/o-write-error?
            make-i/o-error make-i/o-file-already-exists-error make-i/o-file-does-not-exist-error
            make-i/o-file-is-read-only-error make-i/o-file-protection-error
            make-i/o-filename-error make-i/o-invalid-position-error make-i/o-port-error
            make-i/o-read-error make-i/o-write-error)
  #:replace (delete-file)
  #:re-export (file-exists?))

;; The condition of any failure of input or output.
(define-exception-type &i/o &external-error
  make-i/o-error i/o-error?)

;; The condition of a read that failed.
(define-exception-type &i/o-read &i/o
  make-i/o-read-error i/o-read-error?)

;; The condition of a write that failed.
(define-exception-type &i/o-write &i/o
  make-i/o-write-error i/o-write-error?)

;; The condition of a position that a port cannot have.
(define-exception-type &i/o-invalid-position &i/o
  make-i/o-invalid-position-error i/o-invalid-position-error?
  (position i/o-error-position))

;; The condition of a failure with a named file.
(define-exception-type &i/o-filename &i/o
  make-i/o-filename-error i/o-filename-error?
  (filename i/o-error-filename))

;; The condition of a file that may not be used in this way.
(define-exception-type &i/o-file-protection &i/o-filename
  make-i/o-file-protection-error i/o-file-protection-error?)

;; The condition of a file that may only be read.
(define-exception-type &i/o-file-is-read-only &i/o-file-protection
  make-i/o-file-is-read-only-error i/o-file-is-read-only-error?)

;; The condition of a file that should not be there yet.
(define-exception-type &i/o-file-already-exists &i/o-filename
  make-i/o-file-already-exists-error i/o-file-already-exists-error?)

;; The condition of a file that is not there.
(define-exception-type &i/o-file-does-not-exist &i/o-filename
  make-i/o-file-does-not-exist-error i/o-file-does-not-exist-error?)

;; The condition of a failure with a port.
(define-exception-type &i/o-port &i/o
  make-i/o-port-error i/o-port-error?
  (port i/o-error-port))

;; Calls THUNK, and raises a condition about the file NAME in place of any system error.
(define (with-file-conditions name thunk)
  (catch 'system-error thunk
    (lambda arguments
      (let ((make (assv-ref `((,ENOENT . ,make-i/o-file-does-not-exist-error)
                              (,EEXIST . ,make-i/o-file-already-exists-error)
                              (,EACCES . ,make-i/o-file-protection-error)
                              (,EROFS . ,make-i/o-file-is-read-only-error))
                            (system-error-errno arguments))))
        (raise-exception ((or make make-i/o-filename-error) name))))))

(define (delete-file name)
  "Deletes the file NAME."
  (with-file-conditions name (lambda () (default-delete-file name))))
