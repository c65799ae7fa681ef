;;; Vtables, applicable structs, and record types made at run time.
;; stress: 50

(use-modules (check) (srfi srfi-9 gnu))

(define pair-type (make-vtable "pwuw"))
(define sample (make-struct/no-tail pair-type 'a))
(check (list (struct-ref sample 0) (struct-ref sample 1) (struct-layout sample)) '(a 0 pwuw))
(check (map struct-vtable? (list pair-type <standard-vtable> sample 3)) '(#t #t #f #f))
(check-error wrong-type-arg (make-struct/no-tail pair-type 'a 'not-a-number))
(check-error misc-error (make-vtable "pq"))

(define counter-type (make-struct/no-tail <applicable-struct-vtable> 'pwpw))
(define counter (make-struct/no-tail counter-type (lambda (n) (+ n (struct-ref counter 1))) 10))
(check (list (procedure? counter) (counter 1) (apply counter '(2))) '(#t 11 12))
(struct-set! counter 0 list)
(check (counter 1 2 3) '(1 2 3))
(check (eq? (struct-vtable counter) counter-type) #t)
(struct-set! counter 0 'nothing)
(check-error wrong-type-arg (counter))

(define vehicle (make-record-type 'vehicle '((immutable wheels)) #:extensible? #t))
(define truck (make-record-type 'truck '(cargo) #:parent vehicle))
(define lorry ((record-constructor truck) 6 'sand))
((record-modifier truck 'cargo) lorry 'gravel)
(check (list ((record-accessor vehicle 'wheels) lorry) ((record-accessor truck 1) lorry))
       '(6 gravel))
(check ((record-predicate truck) ((record-constructor vehicle) 2)) #f)
(check-error misc-error (record-modifier truck 'wheels))
(check-error misc-error (make-record-type 'tanker '() #:parent truck))
(check-error wrong-type-arg ((record-accessor truck 'cargo) sample))

(define-immutable-record-type span (make-span from to) span? (from span-from) (to span-to with-to))
(define nested (make-span (make-span 1 2) 3))
(check (with-to nested 4) (make-span (make-span 1 2) 4))
(check (set-fields nested ((span-from span-to) 5) ((span-to) 6)) (make-span (make-span 1 5) 6))
(check nested (make-span (make-span 1 2) 3))
(check-error wrong-type-arg (set-field nested (span-to span-to) 0))
