;;; The machine that code is meant for. Macros ask this; Tercet itself compiles only for the host.

(define-module (system base target)
  #:export (target-cpu target-endianness target-os target-type target-vendor target-word-size
                       with-native-target with-target))

;; The processor and the system that code is compiled for.
(define target-type (make-parameter %host-type))

(define (with-target triplet thunk)
  "Calls THUNK with a target of the form cpu-vendor-os."
  (unless (and (string? triplet) (>= (string-count triplet #\-) 2))
    (error "invalid target" triplet))
  (parameterize ((target-type triplet)) (thunk)))

(define (with-native-target thunk)
  "Calls THUNK with this machine as the target."
  (with-target %host-type thunk))

(define (parts)
  (string-split (target-type) #\-))

(define (target-cpu)
  "Returns the name of the target's processor."
  (first (parts)))

(define (target-vendor)
  "Returns the name of the target's vendor."
  (second (parts)))

(define (target-os)
  "Returns the name of the target's operating system."
  (string-join (cddr (parts)) "-"))

(define (target-endianness)
  "Returns little or big."
  (define cpu (target-cpu))
  (define (any-of? test names) (any (lambda (name) (test name cpu)) names))
  (cond ((any-of? string-suffix? '("el" "le")) 'little)
        ((any-of? string-suffix? '("eb" "be")) 'big)
        ((any-of? string-prefix? '("hppa" "m68k" "mips" "powerpc" "s390" "sparc")) 'big)
        (else 'little)))

(define (target-word-size)
  "Returns the size of the target's pointers, in bytes."
  (let ((wide? (or (string-contains (target-cpu) "64") (member (target-cpu) '("alpha" "s390x")))))
    (if (and wide? (not (string-suffix? "x32" (target-os)))) 8 4)))
