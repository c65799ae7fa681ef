;;; R6RS's ports. As in Guile, every port is textual, and one in Latin-1 is binary too.

(define-module (rnrs io ports)
  #:version (6)
  #:use-module (ice-9 binary-ports)
  #:use-module ((ice-9 exceptions) #:select (define-exception-type))
  #:use-module ((ice-9 iconv) #:prefix iconv:)
  #:use-module ((ice-9 textual-ports) #:prefix plain:)
  #:use-module (rnrs files)
  #:use-module ((tercet private)
                #:select (%make-custom-port %make-text-port %port-buffering))
  #:export (&i/o-decoding &i/o-encoding buffer-mode buffer-mode? bytevector->string
            call-with-bytevector-output-port call-with-string-output-port eol-style
            error-handling-mode file-options get-char get-datum get-line get-string-all
            get-string-n i/o-decoding-error? i/o-encoding-error-char i/o-encoding-error?
            latin-1-codec lookahead-char make-custom-textual-input-port
            make-custom-textual-input/output-port make-custom-textual-output-port
            make-i/o-decoding-error make-i/o-encoding-error make-transcoder native-eol-style
            native-transcoder open-file-input-port open-file-input/output-port
            open-file-output-port open-string-input-port open-string-output-port
            output-port-buffer-mode port-eof? port-has-port-position? port-has-set-port-position!?
            port-position port-transcoder put-char put-datum put-string set-port-position!
            standard-error-port standard-input-port standard-output-port string->bytevector
            transcoded-port transcoder-codec transcoder-eol-style transcoder-error-handling-mode
            utf-16-codec utf-8-codec)
  #:replace (binary-port? textual-port?)
  #:re-export (&i/o &i/o-file-already-exists &i/o-file-does-not-exist &i/o-file-is-read-only
               &i/o-file-protection &i/o-filename &i/o-invalid-position &i/o-port &i/o-read
               &i/o-write call-with-port close-port current-error-port current-input-port
               current-output-port eof-object eof-object? flush-output-port get-bytevector-all
               get-bytevector-n get-bytevector-n! get-bytevector-some get-string-n! get-u8
               i/o-error-filename i/o-error-port i/o-error-position i/o-error?
               i/o-file-already-exists-error? i/o-file-does-not-exist-error?
               i/o-file-is-read-only-error? i/o-file-protection-error? i/o-filename-error?
               i/o-invalid-position-error? i/o-port-error? i/o-read-error? i/o-write-error?
               input-port? lookahead-u8 make-custom-binary-input-port
               make-custom-binary-input/output-port make-custom-binary-output-port make-i/o-error
               make-i/o-file-already-exists-error make-i/o-file-does-not-exist-error
               make-i/o-file-is-read-only-error make-i/o-file-protection-error
               make-i/o-filename-error make-i/o-invalid-position-error make-i/o-port-error
               make-i/o-read-error make-i/o-write-error open-bytevector-input-port
               open-bytevector-output-port output-port? port? put-bytevector put-u8))

;; The condition of bytes that stand for no character.
(define-exception-type &i/o-decoding &i/o-port
  make-i/o-decoding-error i/o-decoding-error?)

;; The condition of a character that an encoding lacks.
(define-exception-type &i/o-encoding &i/o-port
  make-i/o-encoding-error i/o-encoding-error?
  (char i/o-encoding-error-char))

;;; Options and transcoders

(define-syntax-rule (define-choices (keyword choice ...) ...)
  (begin
    (define-syntax keyword
      (lambda (form)
        (syntax-case form ()
          ((_ name) (memq (syntax->datum #'name) '(choice ...)) #''name))))
    ...))

;; (_ name)
;; Gives NAME as a symbol, if it is one of the choices for this setting of a port.
(define-choices
  (buffer-mode none line block)
  (eol-style lf cr crlf nel crnel ls none)
  (error-handling-mode ignore raise replace)
  (file-option no-create no-fail no-truncate))

;; Gives a set of options for opening a file: no-create, no-fail and no-truncate.
(define-syntax-rule (file-options name ...)
  (list (file-option name) ...))

(define (buffer-mode? object)
  "Returns whether OBJECT names a way to buffer."
  (and (memq object '(none line block)) #t))

(define (latin-1-codec) "Returns the codec for ISO 8859-1." "ISO-8859-1")
(define (utf-8-codec) "Returns the codec for UTF-8." "UTF-8")
(define (utf-16-codec) "Returns the codec for UTF-16." "UTF-16")
(define (native-eol-style) "Returns the style that leaves line endings alone." 'none)

;; A transcoder is a codec, a style of line ending, and a way to deal with errors.
(define-record-type transcoder
  (new-transcoder codec eol-style error-handling-mode)
  transcoder?
  (codec transcoder-codec)
  (eol-style transcoder-eol-style)
  (error-handling-mode transcoder-error-handling-mode))

(define* (make-transcoder codec #:optional (eol-style (native-eol-style)) (handling 'replace))
  "Returns a transcoder. As in Guile, EOL-STYLE has no effect."
  (new-transcoder codec eol-style handling))

(define (native-transcoder)
  "Returns a transcoder for the default encoding."
  (make-transcoder (or (fluid-ref %default-port-encoding) (latin-1-codec))))

(define (strategy transcoder)
  (if (eq? (transcoder-error-handling-mode transcoder) 'raise) 'error 'substitute))

(define (transcode! port transcoder)
  (set-port-encoding! port (and transcoder (transcoder-codec transcoder)))
  (when transcoder (set-port-conversion-strategy! port (strategy transcoder)))
  port)

(define (port-transcoder port)
  "Returns a transcoder for what PORT does, or #f for a binary port."
  (and (not (binary-port? port))
       (make-transcoder (port-encoding port) (native-eol-style)
                        (if (eq? (port-conversion-strategy port) 'error) 'raise 'replace))))

(define (transcoded-port port transcoder)
  "Returns a port that carries characters over the bytes of PORT."
  (define (read! bytes start count)
    (let ((count (get-bytevector-some! port bytes start count)))
      (if (eof-object? count) 0 count)))
  (define (write! bytes start count)
    (put-bytevector port bytes start count)
    (force-output port)
    count)
  (transcode! (%make-custom-port (port-mode port) read! write! #f #f (lambda () (close-port port)))
              transcoder))

(define (string->bytevector string transcoder)
  "Returns the bytes of STRING, as TRANSCODER has them."
  (iconv:string->bytevector string (transcoder-codec transcoder) (strategy transcoder)))

(define (bytevector->string bytes transcoder)
  "Returns the string that BYTES are to TRANSCODER."
  (iconv:bytevector->string bytes (transcoder-codec transcoder) (strategy transcoder)))

;;; Any port

(define textual-port? port?)

(define (binary-port? object)
  "Returns whether OBJECT is a port with a character for each byte."
  (and (port? object) (string=? (port-encoding object) (latin-1-codec))))

(define port-position ftell)

(define (set-port-position! port position)
  "Moves PORT to POSITION, in bytes."
  (seek port position SEEK_SET)
  *unspecified*)

;; A custom port says which of its two procedures it has. For any other, trying tells.
(define (can-position? port part)
  (cond ((%port-property port 'positioning) => part)
        (else (and (false-if-exception (ftell port)) #t))))

(define (port-has-port-position? port)
  "Returns whether port-position works on PORT."
  (can-position? port car))

(define (port-has-set-port-position!? port)
  "Returns whether set-port-position! works on PORT."
  (can-position? port cdr))

(define (port-eof? port)
  "Returns whether PORT has no more input."
  (eof-object? (peek-u8 port)))

(define output-port-buffer-mode %port-buffering)

;;; Opening

(define (open-with flags name buffering transcoder)
  (let ((port ((@@ (rnrs files) with-file-conditions) name (lambda () (open name flags)))))
    (setvbuf port buffering)
    (transcode! port transcoder)))

(define (opener access)
  (lambda* (name #:optional (options '()) (buffering 'block) transcoder)
    (define (unless-option option flag) (if (memq option options) 0 flag))
    (open-with (logior access
                       (unless-option 'no-create (logior O_CREAT (unless-option 'no-fail O_EXCL)))
                       (unless-option 'no-truncate O_TRUNC))
               name buffering transcoder)))

;; Opens a file for writing, and returns a port, which is binary unless there is a transcoder.
(define open-file-output-port (opener O_WRONLY))
;; As open-file-output-port, for reading too.
(define open-file-input/output-port (opener O_RDWR))

(define* (open-file-input-port name #:optional options (buffering 'block) transcoder)
  "Returns a port that reads the file NAME: its bytes, or with a TRANSCODER its characters."
  (open-with O_RDONLY name buffering transcoder))

(define (standard-input-port) "Returns a new binary port on standard input." (dup->port 0 "rb"))
(define (standard-output-port) "Returns a new binary port on standard output." (dup->port 1 "wb"))
(define (standard-error-port) "Returns a new binary port on standard error." (dup->port 2 "wb0"))

(define open-string-input-port open-input-string)
(define call-with-string-output-port call-with-output-string)

(define (open-string-output-port)
  "Returns a port, and a thunk that takes out what was written to it as a string."
  (receive (port take!) (open-bytevector-output-port)
    (set-port-encoding! port (utf-8-codec))
    (values port (lambda () (iconv:bytevector->string (take!) (utf-8-codec))))))

(define* (call-with-bytevector-output-port procedure #:optional transcoder)
  "Calls PROCEDURE with a port, and returns what it wrote as a bytevector."
  (receive (port take!) (open-bytevector-output-port)
    (procedure (transcode! port transcoder))
    (take!)))

;; It has no buffer, so that positions are those of READ! and WRITE!, which count characters.
(define (custom-textual-port mode read! write! get-position set-position! close)
  (define (next)
    (let ((buffer (make-string 1)))
      (substring buffer 0 (read! buffer 0 1))))
  (define* (emit text #:optional (start 0))
    (when (< start (string-length text))
      (emit text (+ start (write! text start (- (string-length text) start))))))
  (%make-text-port (string-append mode "0") next emit get-position set-position! close))

(define (make-custom-textual-input-port name read! get-position set-position! close)
  "Returns a port that calls (READ! string start count) for characters. The others may be #f."
  (custom-textual-port "r" read! #f get-position set-position! close))

(define (make-custom-textual-output-port name write! get-position set-position! close)
  "Returns a port that calls (WRITE! string start count) with characters. The others may be #f."
  (custom-textual-port "w" #f write! get-position set-position! close))

(define (make-custom-textual-input/output-port name read! write! get-position set-position! close)
  "Returns a custom textual port that both reads and writes."
  (custom-textual-port "r+" read! write! get-position set-position! close))

;;; Characters

;; A throw handler that raises conditions in place of the errors of PORT. (MAKE) gives the one for a
;; failure of its device.
(define (raising-conditions port make)
  (lambda (key . arguments)
    (case key
      ((decoding-error) (raise-exception (make-i/o-decoding-error port)))
      ((encoding-error) (raise-exception (make-i/o-encoding-error port (last arguments))))
      ((system-error)
       (when (memv (system-error-errno (cons key arguments)) (list EIO EFBIG ENOSPC))
         (raise-exception (make-exception (make) (make-i/o-port-error port))))))))

;; A handler costs more than reading a character, so the ports that need none go without.
(define (can-fail? port)
  (or (not (eq? (port-conversion-strategy port) 'substitute))
      (%port-property port 'positioning)
      (and (output-port? port) (file-port? port))))

(define-syntax-rule (define-textual make ((name port parameter ...) plain) ...)
  (begin
    (define* (name port parameter ...)
      (if (can-fail? port)
          (with-throw-handler #t (lambda () plain) (raising-conditions port make))
          plain))
    ...))

;; Reads from a textual port what the name tells, or returns the end-of-file object.
(define-textual make-i/o-read-error
  ((get-char port) (read-char port))
  ((lookahead-char port) (peek-char port))
  ((get-line port) (plain:get-line port))
  ((get-string-n port count) (read-string count port))
  ((get-string-all port) (plain:get-string-all port))
  ((get-datum port) (read port)))

;; Writes on a textual port what the name tells.
(define-textual make-i/o-write-error
  ((put-char port char) (write-char char port))
  ((put-object port object) (display object port))
  ((put-datum port datum) (write datum port))
  ((put-string port string #:optional (start 0) (count (- (string-length string) start)))
   (plain:put-string port string start count)))
