;;; R6RS: enumerations.

(define-module (rnrs enums)
  #:version (6)
  #:use-module ((rnrs base) #:select (assertion-violation))
  #:export (define-enumeration enum-set->list enum-set-complement enum-set-constructor
            enum-set-difference enum-set-indexer enum-set-intersection enum-set-member?
            enum-set-projection enum-set-subset? enum-set-union enum-set-universe enum-set=?
            make-enumeration))

;; An enum set is some of the symbols of a universe, in its order.
;;
;; The members are in the universe's order. A universe has #f for its own.
(define-record-type enum-set (make-enum-set universe members) enum-set?
  (universe parent-of)
  (members enum-set->list))

(define (universe-of set)
  (enum-set->list (enum-set-universe set)))

(define (select set keep?)
  (make-enum-set (enum-set-universe set) (filter keep? (universe-of set))))

(define (make-enumeration symbols)
  "Returns the set of all SYMBOLS, in a new universe of just those."
  (make-enum-set #f (delete-duplicates symbols eq?)))

(define (enum-set-universe set)
  "Returns the set of every symbol in the universe of SET."
  (or (parent-of set) set))

(define (enum-set-indexer set)
  "Returns a procedure that gives a symbol's index in the universe of SET, or #f."
  (lambda (symbol) (list-index (lambda (other) (eq? other symbol)) (universe-of set))))

(define (enum-set-constructor set)
  "Returns a procedure that makes a set in the universe of SET from a list of symbols."
  (lambda (symbols)
    (unless (lset<= eq? symbols (universe-of set))
      (assertion-violation 'enum-set-constructor "Not all are in the universe" symbols))
    (select set (lambda (symbol) (memq symbol symbols)))))

(define (enum-set-member? symbol set)
  "Returns whether SYMBOL is in SET."
  (and (memq symbol (enum-set->list set)) #t))

(define (enum-set-subset? a b)
  "Returns whether B has all the members of A, and B's universe all of A's."
  (and (lset<= eq? (universe-of a) (universe-of b))
       (lset<= eq? (enum-set->list a) (enum-set->list b))))

(define (enum-set=? a b)
  "Returns whether each of A and B is a subset of the other."
  (and (enum-set-subset? a b) (enum-set-subset? b a)))

(define (combine who a b keep?)
  (unless (eq? (universe-of a) (universe-of b))
    (assertion-violation who "The sets have different universes" a b))
  (select a (lambda (symbol) (keep? (enum-set-member? symbol a) (enum-set-member? symbol b)))))

(define (enum-set-union a b)
  "Returns the symbols that are in A or B."
  (combine 'enum-set-union a b (lambda (in-a? in-b?) (or in-a? in-b?))))

(define (enum-set-intersection a b)
  "Returns the symbols that are in both A and B."
  (combine 'enum-set-intersection a b (lambda (in-a? in-b?) (and in-a? in-b?))))

(define (enum-set-difference a b)
  "Returns the symbols that are in A and not in B."
  (combine 'enum-set-difference a b (lambda (in-a? in-b?) (and in-a? (not in-b?)))))

(define (enum-set-complement set)
  "Returns the symbols of the universe that are not in SET."
  (select set (lambda (symbol) (not (enum-set-member? symbol set)))))

(define (enum-set-projection set target)
  "Returns those members of SET that are in the universe of TARGET, as a set there."
  (select target (lambda (symbol) (enum-set-member? symbol set))))

;; Defines TYPE to check a symbol, and CONSTRUCTOR to make a set of symbols.
(define-syntax-rule (define-enumeration type (symbol ...) constructor)
  (begin
    (define construct (enum-set-constructor (make-enumeration '(symbol ...))))
    (define-syntax type
      (lambda (form)
        (syntax-case form ()
          ((_ name) (memq (syntax->datum #'name) '(symbol ...)) #''name)
          (_ (syntax-violation 'type "Not a member of the enumeration" form)))))
    (define-syntax-rule (constructor name (... ...))
      (construct (list (type name) (... ...))))))
