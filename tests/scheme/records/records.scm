;;; Record types, records and the structs beneath them.

(use-modules (check))

(define point (make-record-type 'point '(x y)))
(define twin (make-record-type 'point '(x y)))
(define origin (make-struct/simple point 0 "zero"))

(check (list (record-type-name point) (record-type-fields point) (record-type-parent point))
       '(point (x y) #f))
(check (map record? (list origin point #(0))) '(#t #f #f))
(check (map record-type? (list origin point 'point)) '(#f #t #f))
(check (list (struct? origin) (struct? #(0))) '(#t #f))
(check (eq? point (record-type-descriptor origin) (struct-vtable origin)) #t)
(check-error misc-error (record-type-descriptor 'a))

(check (let ((moved (make-struct/simple point 1 2)))
         (struct-set! moved 1 'up)
         (list (struct-ref moved 0) (struct-ref moved 1)))
       '(1 up))
(check-error out-of-range (struct-ref origin 2))
(check-error misc-error (make-struct/simple point 1))

(check (equal? origin (make-struct/simple point 0 (string-copy "zero"))) #t)
(check (equal? origin (make-struct/simple point 1 "zero")) #f)
(check (equal? origin (make-struct/simple twin 0 "zero")) #f)
(check (equal? point twin) #f)

(check (list (object->string origin) (object->string point))
       '("#<point x: 0 y: \"zero\">" "#<record-type point>"))
