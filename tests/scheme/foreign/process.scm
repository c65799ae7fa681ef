;; stress: 500
(use-modules (check) (system foreign) (system foreign-library))

(setenv "SET_EARLY" "1")
(define (c name result . parameters)
  (foreign-library-function #f name #:return-type result #:arg-types parameters))
(define (c-getenv name) (pointer->string ((c "getenv" '* '*) (string->pointer name))))
(check (c-getenv "SET_EARLY") "1")
(setenv "SET_LATE" "2")
(check (c-getenv "SET_LATE") "2")

;; C opens a descriptor, which a port reads.
(define ends (pipe))
(write 'sent (cdr ends))
(close-port (cdr ends))
(check (read (fdopen ((c "dup" int int) (fileno (car ends))) "r")) 'sent)

;; C closes a descriptor, whose number a port then gets.
(define number (dup 0))
((c "close" int int) number)
(define port (open-input-file "/dev/zero"))
(check (read-u8 port) 0)
