;;; Line endings as R7RS has them, malformed UTF-8, and the two kinds of port.

(use-modules (check))
(import (scheme base))

(let ((in (open-input-string "a\rb\r\n\nc")))
  (for-each (lambda (line) (check (read-line in) line))
            (list "a" "b" "" "c" (eof-object))))

;; A stray byte, an interrupted character, and one that the input cuts short.
(let ((in (open-input-bytevector #u8(255 226 130 97 240 157))))
  (set-port-encoding! in "UTF-8")
  (for-each (lambda (char) (check (read-char in) char))
            (list #\xfffd #\xfffd #\a #\xfffd (eof-object))))

(check (list (binary-port? (open-output-string)) (textual-port? (open-output-bytevector)))
       '(#f #f))
(check (read-string 0 (open-input-string "")) "")
(check (read-bytevector (expt 10 15) (open-input-bytevector #u8(1))) #u8(1))
(check-error system-error (read-char (open-input-file ".")))
