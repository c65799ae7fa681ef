;;; Describing objects to people.

(define-module (oop goops describe)
  #:use-module (oop goops)
  #:export (describe))

(define (show-list title items)
  (format #t "~A:~%" title)
  (for-each (lambda (item) (format #t "    ~A~%" item)) (if (null? items) '("(none)") items)))

;; Prints a description of an object.
(define-method (describe object)
  (format #t "~S is an instance of class ~A~%" object (class-name (class-of object))))

(define-method (describe (object <object>))
  (next-method)
  (show-list "Slots are"
             (map (lambda (name)
                    (if (slot-bound? object name)
                        (format #f "~S = ~S" name (slot-ref object name))
                        (format #f "~S = #<unbound>" name)))
                  (map slot-definition-name (class-slots (class-of object))))))

(define-method (describe (class <class>))
  (format #t "~A is a class. It's an instance of ~A~%" (class-name class)
          (class-name (class-of class)))
  (show-list "Superclasses are" (map class-name (class-direct-supers class)))
  (show-list "Direct slots are" (map slot-definition-name (class-direct-slots class)))
  (show-list "Direct subclasses are" (map class-name (class-direct-subclasses class))))

(define-method (describe (generic <generic>))
  (format #t "~A is a generic function~%" (generic-function-name generic))
  (show-list "Methods are" (generic-function-methods generic)))
