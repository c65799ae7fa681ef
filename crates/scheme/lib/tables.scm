;;; Guardians, and the procedures on hash tables that take procedures.

(define (hash-fold combine initial table)
  "Folds (COMBINE key value result) over the entries of TABLE."
  (let next ((entries (%hash-table-handles table)) (result initial))
    (if (null? entries)
        result
        (next (cdr entries) (combine (caar entries) (cdar entries) result)))))

(define (hash-for-each procedure table)
  "Calls PROCEDURE with the key and the value of each entry of TABLE."
  (for-each (lambda (entry) (procedure (car entry) (cdr entry))) (%hash-table-handles table)))

(define (hash-map->list procedure table)
  "Returns the results of PROCEDURE on the key and the value of each entry of TABLE."
  (map (lambda (entry) (procedure (car entry) (cdr entry))) (%hash-table-handles table)))

(define (hash-count counts? table)
  "Returns how many entries of TABLE have a key and a value that satisfy COUNTS?."
  (hash-fold (lambda (key value count) (if (counts? key value) (+ count 1) count)) 0 table))

(define (hash-for-each-handle procedure table)
  "Calls PROCEDURE with each (key . value) entry of TABLE."
  (for-each procedure (%hash-table-handles table)))

;; With this bound, hash, hashq and hashv give just what the tables use for the same keys.
(define %hash-bound (ash 1 32))

(define (%custom-entry code assoc table key)
  (let ((entry (assoc key (%hash-table-bucket table code))))
    (if (or (not entry) (pair? entry)) entry (%wrong-type "hashx-ref" "pair or #f" entry))))

(define (hashx-get-handle hash assoc table key)
  "Returns the entry for KEY, or #f. (HASH key bound) picks entries, and (ASSOC key entries) one."
  (%custom-entry (hash key %hash-bound) assoc table key))

(define* (hashx-ref hash assoc table key #:optional default)
  "Returns the value for KEY, or else DEFAULT, using HASH and ASSOC as hashx-get-handle does."
  (let ((entry (hashx-get-handle hash assoc table key)))
    (if entry (cdr entry) default)))

(define (hashx-create-handle! hash assoc table key initial)
  "Returns the entry for KEY, adding one that holds INITIAL if need be."
  (let ((code (hash key %hash-bound)))
    (or (%custom-entry code assoc table key) (%hash-table-add! table code key initial))))

(define (hashx-set! hash assoc table key value)
  "Makes VALUE the value for KEY, and returns it."
  (set-cdr! (hashx-create-handle! hash assoc table key value) value)
  value)

(define (hashx-remove! hash assoc table key)
  "Removes the entry for KEY, and returns it or #f."
  (let* ((code (hash key %hash-bound))
         (entry (%custom-entry code assoc table key)))
    (and entry (%hash-table-drop! table code (car entry)))))

(define (make-guardian)
  "Returns a guardian. Given an object, it watches it. Given nothing, it returns a watched object
that nothing else refers to any more, or #f."
  (let ((state (%make-guardian)))
    (case-lambda
      (() (%take-saved! state))
      ((object) (%guard-object! state object)))))
