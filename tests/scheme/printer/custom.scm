;;; Objects with their own printers, procedures, and the printer's options.
;; stress: 200

(use-modules (check))

(define <cell>
  (make-record-type 'cell '(content)
                    (lambda (cell port) (simple-format port "<~S>" (struct-ref cell 0)))))
(define cell (record-constructor <cell>))

(check (object->string (vector "a" (cell (list (cell "b") 1)) 2) display) "#(a <(<\"b\"> 1)> 2)")
(check (simple-format #f "~A and ~S." (cell 1) (list (cell 2))) "<1> and (<2>).")

;; Printers nest more deeply than calls from Rust could.
(check (string-length (object->string (fold (lambda (_ inner) (cell inner)) 0 (iota 1100)))) 2201)

(let ((knot (cell #f)))
  (struct-set! knot 0 (list knot))
  (check (object->string knot) "<(#0#)>"))

(define* (scale x #:optional factor #:key offset . others) x)
(define area (case-lambda ((side) side) ((width height) width)))
(check (map object->string (list scale area vector-copy))
       '("#<procedure scale (x #:optional factor #:key offset . others)>"
         "#<procedure area (side) | (width height)>"
         "#<procedure vector-copy (_ #:optional _ _)>"))

(print-enable 'r7rs-symbols)
(print-disable 'escape-newlines)
(check (object->string (list (string->symbol "a b") "c\n")) "(|a b| \"c\n\")")

;; What the port's encoding lacks is written as an escape.
(check (call-with-output-string
        (lambda (port)
          (set-port-encoding! port "ASCII")
          (write '("éλ" #\λ) port)))
       "(\"\\xe9\\u03bb\" #\\1673)")
