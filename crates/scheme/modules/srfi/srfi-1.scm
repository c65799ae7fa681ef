;;; SRFI 1: lists.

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
          (rename %break break!)
          caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar
          caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar
          cddddr))
