;;; Numbers and wide encodings in bytevectors.

(use-modules (check) (rnrs bytevectors))

(define (stored size store! . arguments)
  (let ((bytes (make-bytevector size 0)))
    (apply store! bytes 0 arguments)
    bytes))

(define sample #vu8(255 254 3 4 5 6 7 136))

(check (list (bytevector-s8-ref sample 0) (bytevector-u16-ref sample 1 'big)
             (bytevector-s16-ref sample 0 'little) (bytevector-s32-ref sample 0 'big))
       '(-1 #xfe03 -257 -130300))
(check (bytevector-u64-ref sample 0 'big) #xfffe030405060788)
(check (bytevector-s64-ref sample 0 'little) (- #x880706050403feff (expt 2 64)))
(check (bytevector-u32-native-ref sample 4) (bytevector-u32-ref sample 4 (native-endianness)))
(check-error out-of-range (bytevector-u32-ref sample 5 'big))

(check (stored 2 bytevector-s16-set! -2 'big) #vu8(255 254))
(check (stored 4 bytevector-u32-set! #x01020304 'little) #vu8(4 3 2 1))
(check (stored 8 bytevector-u64-native-set! (- (expt 2 64) 1)) (make-bytevector 8 255))
(check-error out-of-range (stored 2 bytevector-u16-set! 65536 'big))
(check-error out-of-range (stored 2 bytevector-s16-native-set! 32768))

(check (stored 4 bytevector-ieee-single-set! 1.5 'big) #vu8(63 192 0 0))
(check (stored 8 bytevector-ieee-double-set! -1/2 'little) #vu8(0 0 0 0 0 0 224 191))
(check (bytevector-ieee-single-ref #vu8(0 0 192 63) 0 'little) 1.5)
(check (bytevector-ieee-double-native-ref (stored 8 bytevector-ieee-double-native-set! 1e300) 0)
       1e300)

(check (list (bytevector-uint-ref sample 0 'big 3) (bytevector-sint-ref sample 0 'big 3))
       '(#xfffe03 -509))
(check (stored 3 bytevector-sint-set! (- (expt 2 23)) 'big 3) #vu8(128 0 0))
(check-error out-of-range (stored 3 bytevector-uint-set! -1 'big 3))
(check-error out-of-range (bytevector-uint-ref sample 0 'big 0))
(let ((integers (list 0 -1 (expt 2 61) (- (expt 2 64)) (expt 3 80) (- (expt 2 135)))))
  (check (bytevector->sint-list (sint-list->bytevector integers 'little 17) 'little 17) integers))
(check (bytevector->uint-list (uint-list->bytevector '(1 2) 'big 2) 'little 2) '(256 512))
(check (bytevector->u8-list (u8-list->bytevector '(1 2))) '(1 2))

(check (let ((bytes (make-bytevector 4 0)))
         (bytevector-copy! sample 2 bytes 1 2)
         (bytevector-fill! bytes 9 3)
         (bytevector=? bytes #vu8(0 3 4 9)))
       #t)

(check (string->utf16 "a\U01d11e") #vu8(0 97 216 52 221 30))
(check (utf16->string #vu8(97 0 52 216 30 221) 'little) "a\U01d11e")
(check (string->utf32 "\u03bb" 'little) #vu8(187 3 0 0))
(check (utf32->string #vu8(0 0 3 187) 'big) "\u03bb")
