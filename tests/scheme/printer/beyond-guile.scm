;;; Datum labels, and the other ways in which R7RS's printer differs from Guile's.

(use-modules (check))
(import (scheme write))

(define (printed print value)
  (let ((out (open-output-string)))
    (print value out)
    (get-output-string out)))

(define (reprinted print text)
  (printed print (read (open-input-string text))))

(for-each (lambda (text) (check (reprinted write text) text))
          '("#0=(a . #0#)" "(a . #0=(b c . #0#))" "#0=(#0#)" "#0=#(a #1=(#0# . #1#))"
            "(#0=(a . #0#) #0#)"))
(check (reprinted display "#0=(\"a\" . #0#)") "#0=(a . #0#)")
(check (reprinted write "(#0=(a) #0#)") "((a) (a))")
(check (reprinted write-simple "(#0=(a) #0#)") "((a) (a))")
(check (reprinted write-shared "(#5=(a) #6=\"s\" #6# . #5#)") "(#0=(a) #1=\"s\" #1# . #0#)")
(check-error wrong-type-arg (reprinted write-simple "#0=(a . #0#)"))

;; Sharing in a datum too large for the quick search is still no cycle.
(let ((text (printed write (make-list 30000 '(a)))))
  (check (list (string-length text) (string-contains text "#")) '(120001 #f)))

(check (printed display (string->symbol "a b")) "#{a b}#")

;; A port can be printed to itself.
(let ((out (open-output-string)))
  (write (list out) out)
  (check (get-output-string out) "(#<output: string>)"))
