;; stress: 2000
(use-modules (check) (ice-9 binary-ports) (ice-9 iconv) (ice-9 rdelim) (ice-9 textual-ports))

(define* (reading bytes encoding #:optional (strategy 'error))
  (let ((port (open-bytevector-input-port bytes)))
    (set-port-encoding! port encoding)
    (set-port-conversion-strategy! port strategy)
    port))

(check (string->bytevector "aé" "latin1") #vu8(97 233))
(check (string->bytevector "a𝄞" "UTF-16") #vu8(254 255 0 97 216 52 221 30))
(check (string->bytevector "a" "UTF-32LE") #vu8(97 0 0 0))
(check (string->bytevector "é日" "ascii" 'escape) (string->utf8 "\\xe9\\u65e5"))
(check (string->bytevector "λ" "ISO-8859-1" 'substitute) #vu8(63))
(check-error encoding-error (string->bytevector "λ" "ISO-8859-1"))
(check-error misc-error (string->bytevector "a" "no such encoding"))

(for-each (lambda (encoding)
            (let ((text (string-concatenate (make-list 40 "日本 a\n"))))
              (check (bytevector->string (string->bytevector text encoding) encoding) text)))
          '("UTF-8" "UTF-16" "UTF-16LE" "UTF-32" "EUC-JP" "Shift_JIS"))

;; A byte-order mark settles the order, and counts only at the start.
(check (get-string-all (reading #vu8(255 254 97 0 255 254) "UTF-16")) "a\ufeff")
(check (read-char (reading #vu8(239 187 191 97) "UTF-8")) #\a)
(check (read-char (reading #vu8(254 255) "UTF-16BE")) #\xfeff)

;; Data, lines, characters and bytes can be mixed, whatever the encoding.
(let ((port (reading (string->bytevector "(é \"λ\") rest\nxy" "UTF-16LE") "UTF-16LE")))
  (check (read port) '(é "λ"))
  (check (port-column port) 7)
  (check (read-line port) " rest")
  (unread-char #\λ port)
  (check (get-bytevector-n port 4) #vu8(187 3 120 0))
  (check (read-char port) #\y)
  (check (port-line port) 1))

(let ((port (reading #vu8(97 255 98) "UTF-8")))
  (check-error decoding-error (read-line port))
  (check-error decoding-error (peek-char port))
  (check (get-u8 port) 255))
(check (get-string-all (reading #vu8(97 200) "ASCII" 'substitute)) "a\ufffd")

(let* ((port (mkstemp "/tmp/encodings-XXXXXX"))
       (name (port-filename port)))
  (set-port-encoding! port "ISO-8859-7")
  (display ";; -*- coding: iso-8859-7 -*-\n\"λ\"" port)
  (close-port port)
  (check (call-with-input-file name read #:guess-encoding #t) "λ")
  (check (call-with-input-file name read #:binary #t) "ë")
  (check (with-fluids ((%default-port-encoding #f)) (call-with-input-file name port-encoding))
         "ISO-8859-1")
  (check (primitive-load name) "λ")
  (delete-file name))
