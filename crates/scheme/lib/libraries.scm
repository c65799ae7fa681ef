;;; The built-in libraries.

(define-library (scheme base)
  (import (tercet private))
  (export * + - ... / < <= = => > >= _ abs and append apply assoc assq assv begin binary-port?
          boolean=? boolean? bytevector bytevector-append bytevector-copy bytevector-copy!
          bytevector-length bytevector-u8-ref bytevector-u8-set! bytevector? caar cadr
          call-with-current-continuation call-with-port call-with-values call/cc car case cdar
          cddr cdr ceiling char->integer char-ready? char<=? char<? char=? char>=? char>? char?
          close-input-port close-output-port close-port complex? cond cond-expand cons
          current-error-port current-input-port current-output-port define define-record-type
          define-syntax define-values denominator do dynamic-wind else eof-object eof-object? eq?
          equal? eqv? error error-object-irritants error-object-message error-object? even? exact
          exact-integer-sqrt exact-integer? exact? expt features file-error? floor floor-quotient
          floor-remainder floor/ flush-output-port for-each gcd get-output-bytevector
          get-output-string guard if include include-ci inexact inexact? input-port-open?
          input-port? integer->char integer? lambda lcm length let let* let*-values
          (rename %let-syntax let-syntax) let-values letrec letrec*
          (rename %letrec-syntax letrec-syntax) list list->string list->vector list-copy list-ref
          list-set! list-tail list? make-bytevector make-list make-parameter make-string
          make-vector map max member memq memv min modulo negative? newline not null?
          number->string number? numerator odd? open-input-bytevector open-input-string
          open-output-bytevector open-output-string or output-port-open? output-port? pair?
          parameterize peek-char peek-u8 port? positive? procedure? quasiquote quote quotient
          raise raise-continuable rational? rationalize read-bytevector read-bytevector! read-char
          read-error? read-line read-string read-u8 real? remainder reverse round set! set-car!
          set-cdr! square string string->list string->number string->symbol string->utf8
          string->vector string-append string-copy string-copy! string-fill! string-for-each
          string-length string-map string-ref string-set! string<=? string<? string=? string>=?
          string>? string? substring symbol->string symbol=? symbol? syntax-error syntax-rules
          textual-port? truncate truncate-quotient truncate-remainder truncate/ u8-ready? unless
          unquote unquote-splicing utf8->string values vector vector->list vector->string
          vector-append vector-copy vector-copy! vector-fill! vector-for-each vector-length
          vector-map vector-ref vector-set! vector? when with-exception-handler write-bytevector
          write-char write-string write-u8 zero?))

(define-library (scheme case-lambda)
  (import (tercet private))
  (export case-lambda))

(define-library (scheme char)
  (import (tercet private))
  (export char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
          char-foldcase char-lower-case? char-numeric? char-upcase char-upper-case?
          char-whitespace? digit-value string-ci<=? string-ci<? string-ci=? string-ci>=?
          string-ci>? string-downcase string-foldcase string-upcase))

(define-library (scheme complex)
  (import (tercet private))
  (export angle imag-part magnitude make-polar make-rectangular real-part))

(define-library (scheme cxr)
  (import (tercet private))
  (export caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar caaddr cadaar
          cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr))

(define-library (scheme eval)
  (import (tercet private))
  (export environment eval))

(define-library (scheme file)
  (import (tercet private))
  (export call-with-input-file call-with-output-file delete-file file-exists?
          open-binary-input-file open-binary-output-file open-input-file open-output-file
          with-input-from-file with-output-to-file))

(define-library (scheme inexact)
  (import (tercet private))
  (export acos asin atan cos exp finite? infinite? log nan? sin sqrt tan))

(define-library (scheme lazy)
  (import (tercet private))
  (export delay delay-force force make-promise promise?))

(define-library (scheme load)
  (import (tercet private))
  (export load))

(define-library (scheme process-context)
  (import (tercet private))
  (export command-line emergency-exit exit get-environment-variable get-environment-variables))

(define-library (scheme read)
  (import (tercet private))
  (export read))

(define-library (scheme repl)
  (import (tercet private))
  (export interaction-environment))

(define-library (scheme time)
  (import (tercet private))
  (export current-jiffy current-second jiffies-per-second))

(define-library (scheme write)
  (import (tercet private))
  (export display write write-shared write-simple))

(define-library (scheme r5rs)
  (import (tercet private))
  (export * + - ... / < <= = => > >= _ abs acos and angle append apply asin assoc assq assv atan
          begin boolean? caar cadr call-with-current-continuation call-with-input-file
          call-with-output-file call-with-values car case cdar cddr cdr ceiling char->integer
          char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
          char-lower-case? char-numeric? char-ready? char-upcase char-upper-case? char-whitespace?
          char<=? char<? char=? char>=? char>? char? close-input-port close-output-port complex?
          cond cons cos current-input-port current-output-port define define-syntax delay
          denominator display do dynamic-wind else eof-object? eq? equal? eqv? eval even?
          exact->inexact exact? exp expt floor for-each force gcd if imag-part inexact->exact
          inexact? input-port? integer->char integer? interaction-environment lambda lcm length
          let let* (rename %let-syntax let-syntax) letrec (rename %letrec-syntax letrec-syntax)
          list list->string list->vector list-ref list-tail list? load log magnitude make-polar
          make-rectangular make-string make-vector map max member memq memv min modulo negative?
          newline not null-environment null? number->string number? numerator odd? open-input-file
          open-output-file or output-port? pair? peek-char positive? procedure? quasiquote quote
          quotient rational? rationalize read read-char real-part real? remainder reverse round
          scheme-report-environment set! set-car! set-cdr! sin sqrt string string->list
          string->number string->symbol string-append string-ci<=? string-ci<? string-ci=?
          string-ci>=? string-ci>? string-copy string-fill! string-length string-ref string-set!
          string<=? string<? string=? string>=? string>? string? substring symbol->string symbol?
          syntax-rules tan truncate unquote unquote-splicing values vector vector->list
          vector-fill! vector-length vector-ref vector-set! vector? with-input-from-file
          with-output-to-file write write-char zero? caaar caadr cadar caddr cdaar cdadr cddar
          cdddr caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar
          cdaddr cddaar cddadr cdddar cddddr))

(define-library (rnrs bytevectors)
  (import (tercet private))
  (export bytevector? make-bytevector bytevector-length bytevector=? bytevector-fill!
          bytevector-copy (rename %r6rs-bytevector-copy! bytevector-copy!) native-endianness
          bytevector->u8-list u8-list->bytevector bytevector->uint-list bytevector->sint-list
          uint-list->bytevector sint-list->bytevector string->utf8 string->utf16 string->utf32
          utf8->string utf16->string utf32->string bytevector-u8-ref bytevector-u8-set!
          bytevector-s8-ref bytevector-s8-set! bytevector-uint-ref bytevector-uint-set!
          bytevector-sint-ref bytevector-sint-set! bytevector-u16-ref bytevector-u16-set!
          bytevector-u16-native-ref bytevector-u16-native-set! bytevector-s16-ref
          bytevector-s16-set! bytevector-s16-native-ref bytevector-s16-native-set!
          bytevector-u32-ref bytevector-u32-set! bytevector-u32-native-ref
          bytevector-u32-native-set! bytevector-s32-ref bytevector-s32-set!
          bytevector-s32-native-ref bytevector-s32-native-set! bytevector-u64-ref
          bytevector-u64-set! bytevector-u64-native-ref bytevector-u64-native-set!
          bytevector-s64-ref bytevector-s64-set! bytevector-s64-native-ref
          bytevector-s64-native-set! bytevector-ieee-single-ref bytevector-ieee-single-set!
          bytevector-ieee-single-native-ref bytevector-ieee-single-native-set!
          bytevector-ieee-double-ref bytevector-ieee-double-set! bytevector-ieee-double-native-ref
          bytevector-ieee-double-native-set! endianness)
  (begin
    (define-syntax endianness
      (syntax-rules (big little)
        ((_ big) 'big)
        ((_ little) 'little)))))

(define-library (srfi srfi-1)
  (import (tercet private))
  (export alist-cons alist-copy alist-delete any append append! append-map append-reverse
          append-reverse! assoc assq assv (rename %break break) car car+cdr cdr circular-list
          circular-list? concatenate cons cons* count delete delete! delete-duplicates
          dotted-list? drop drop-right drop-while eighth every fifth filter filter! filter-map
          find find-tail first fold fold-right for-each fourth iota last last-pair length length+
          list list-copy list-index list-ref list-tabulate list= lset-adjoin
          lset-diff+intersection lset-difference lset-intersection lset-union lset-xor lset<=
          lset= make-list map map-in-order member memq memv ninth not-pair? null-list? null?
          pair-fold pair-fold-right pair-for-each pair? partition proper-list? reduce reduce-right
          remove reverse reverse! second set-car! set-cdr! seventh sixth span split-at take
          take-right take-while tenth third unfold unfold-right unzip1 unzip2 unzip3 unzip4 unzip5
          xcons zip (rename alist-delete alist-delete!) (rename append-map append-map!)
          (rename concatenate concatenate!) (rename delete-duplicates delete-duplicates!)
          (rename drop-right drop-right!) (rename lset-diff+intersection lset-diff+intersection!)
          (rename lset-difference lset-difference!) (rename lset-intersection lset-intersection!)
          (rename lset-union lset-union!) (rename lset-xor lset-xor!) (rename map map!)
          (rename partition partition!) (rename remove remove!) (rename span span!)
          (rename split-at split-at!) (rename take take!) (rename take-while take-while!)
          (rename %break break!)))

(define-library (srfi srfi-2)
  (import (tercet private))
  (export and-let*))

(define-library (srfi srfi-6)
  (import (tercet private))
  (export get-output-string open-input-string open-output-string))

(define-library (srfi srfi-8)
  (import (tercet private))
  (export receive))

(define-library (srfi srfi-9)
  (import (tercet private))
  (export define-record-type))

(define-library (srfi srfi-11)
  (import (tercet private))
  (export let*-values let-values))

(define-library (srfi srfi-16)
  (import (tercet private))
  (export case-lambda))

(define-library (srfi srfi-23)
  (import (tercet private))
  (export error))

(define-library (srfi srfi-26)
  (import (tercet private))
  (export (rename %cut cut) (rename %cute cute)))

(define-library (srfi srfi-39)
  (import (tercet private))
  (export make-parameter parameterize))

(define-library (ice-9 control)
  (import (tercet private))
  (export abort-to-prompt call-with-escape-continuation call-with-prompt call/ec
          default-prompt-tag let/ec (rename %reset reset) (rename %shift shift)))

(define-library (ice-9 rdelim)
  (import (tercet private))
  (export read-line write-line))

(define-library (ice-9 receive)
  (import (tercet private))
  (export receive))

(define-library (system vm vm)
  (import (tercet private))
  (export call-with-stack-overflow-handler))
