;;; Bytevectors as R7RS has them.

(use-modules (check))
(import (scheme base))

(check (list (bytevector 1 255) (make-bytevector 2 7) (make-bytevector 1 -1))
       '(#vu8(1 255) #vu8(7 7) #vu8(255)))
(check (list (bytevector-length #vu8(1 2)) (bytevector-u8-ref #vu8(1 200) 1)) '(2 200))
(check-error out-of-range (make-bytevector 1 256))
(check-error out-of-range (bytevector-u8-ref #vu8(1) 1))
(check-error out-of-range (bytevector-u8-set! (bytevector 1) 0 256))

(check (bytevector-copy #vu8(1 2 3) 1) #vu8(2 3))
(check (bytevector-append #vu8(1) #vu8() #vu8(2 3)) #vu8(1 2 3))
(check (let ((bytes (bytevector 1 2 3 4)))
         (bytevector-copy! bytes 1 bytes 0 3)
         bytes)
       #vu8(1 1 2 3))

(check (string->utf8 "a\u00e9\u20acz" 1 3) #vu8(195 169 226 130 172))
(check (utf8->string #vu8(0 97 240 157 132 158) 1) "a\U01d11e")
(check-error decoding-error (utf8->string #vu8(97 255)))
