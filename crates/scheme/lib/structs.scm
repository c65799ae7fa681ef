;;; Vtables, and structs that can be called.

;; The vtable of plain vtables, and of itself.
(define <standard-vtable> (%standard-vtable))

;; The layout of the fields that every vtable starts with.
(define standard-vtable-fields (symbol->string (struct-ref <standard-vtable> 0)))

;; The index of a vtable's layout.
(define vtable-index-layout 0)

;; The index of a vtable's printer.
(define vtable-index-printer 2)

(define %vtable-index-name 3)

;; The index of the first field of a vtable that is free for programs.
(define vtable-offset-user 4)

(define* (make-vtable fields #:optional printer)
  "Returns a vtable for structs with the layout FIELDS, which PRINTER prints."
  (make-struct/no-tail <standard-vtable> (make-struct-layout fields) printer))

(define (%check-vtable who vtable)
  (unless (struct-vtable? vtable) (%wrong-type who "vtable" vtable))
  vtable)

(define (struct-vtable-name vtable)
  "Returns the name of VTABLE, or #f."
  (struct-ref (%check-vtable "struct-vtable-name" vtable) %vtable-index-name))

(define (set-struct-vtable-name! vtable name)
  "Gives VTABLE the symbol NAME as its name."
  (unless (symbol? name) (%wrong-type "set-struct-vtable-name!" "symbol" name))
  (struct-set! (%check-vtable "set-struct-vtable-name!" vtable) %vtable-index-name name))

(define (struct-layout object)
  "Returns the layout of the struct OBJECT, as a symbol."
  (struct-ref (struct-vtable object) vtable-index-layout))

;; The vtable of the vtables whose structs call the procedure in their first field.
(define <applicable-struct-vtable>
  (%mark-vtable! (make-vtable standard-vtable-fields) 'applicable-vtables))

;; As <applicable-struct-vtable>, with a setter in the second field.
(define <applicable-struct-with-setter-vtable>
  (%mark-vtable! (make-vtable standard-vtable-fields) 'applicable-vtables 'setter-vtables))
