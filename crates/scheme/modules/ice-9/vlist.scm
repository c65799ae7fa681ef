;;; Immutable lists with quick access by index, and by key when their items are entries.
;;;
;;; A vlist is the first so many items of a block, newest last. Adding to the longest vlist of a
;;; block grows the block. Adding to any other starts a new block on top of it.

(define-module (ice-9 vlist)
  #:use-module (tercet private)
  #:use-module (srfi srfi-9 gnu)
  #:export (alist->vhash block-growth-factor list->vlist vhash-assoc vhash-assq vhash-assv
            vhash-cons vhash-consq vhash-consv vhash-delete vhash-delq vhash-delv vhash-fold
            vhash-fold* vhash-fold-right vhash-foldq* vhash-foldv* vhash? vlist->list vlist-append
            vlist-cons vlist-delete vlist-drop vlist-filter vlist-fold vlist-fold-right
            vlist-for-each vlist-head vlist-length vlist-map vlist-null vlist-null? vlist-ref
            vlist-reverse vlist-tail vlist-take vlist-unfold vlist-unfold-right vlist?))

(define-record-type block (make-block items used base floor index) block?
  (items block-items set-block-items!)
  (used block-used set-block-used!)
  (base block-base)
  ;; The length of the base.
  (floor block-floor)
  ;; #f, or a table from each hash to the positions that have it, newest first.
  (index block-index set-block-index!))

;; A vlist is an immutable list with quick access by index.
(define-record-type vlist (make-vlist block count) vlist?
  (block vlist-block)
  (count vlist-count))

(set-record-type-printer! vlist
                          (lambda (items port)
                            (if (vhash? items)
                                (format port "#<vhash ~A pairs>" (vlist-length items))
                                (format port "#<vlist ~S>" (vlist->list items)))))

;; A fluid that holds how many times larger each block of a vlist is than the last.
(define block-growth-factor (make-fluid 2))

;; The empty vlist.
(define vlist-null (make-vlist (make-block #() #f #f 0 #f) 0))

(define (vlist-null? items)
  "Returns whether ITEMS is empty."
  (zero? (vlist-count items)))

(define (vlist-length items)
  "Returns the number of ITEMS."
  (+ (vlist-count items) (block-floor (vlist-block items))))

(define (vlist-cons item items)
  "Returns a vlist of ITEM and then ITEMS."
  (let ((block (vlist-block items)) (count (vlist-count items)))
    (cond ((not (eq? (block-used block) count))
           (make-vlist (make-block (vector item) 1 items (vlist-length items) #f) 1))
          (else
           (when (= count (vector-length (block-items block)))
             (let ((larger (make-vector (* count (max 2 (fluid-ref block-growth-factor))) #f)))
               (vector-copy! larger 0 (block-items block))
               (set-block-items! block larger)))
           (vector-set! (block-items block) count item)
           (set-block-used! block (+ count 1))
           (make-vlist block (+ count 1))))))

(define (vlist-drop items count)
  "Returns ITEMS without the first COUNT."
  (cond ((not (<= 0 count (vlist-length items)))
         (scm-error 'out-of-range "vlist-drop" "Value out of range: ~S" (list count) (list count)))
        ((zero? count) items)
        ((< count (vlist-count items))
         (make-vlist (vlist-block items) (- (vlist-count items) count)))
        (else (vlist-drop (block-base (vlist-block items)) (- count (vlist-count items))))))

(define (vlist-head items)
  "Returns the first of ITEMS."
  (when (vlist-null? items) (%wrong-type "vlist-head" "vlist with items" items))
  (vector-ref (block-items (vlist-block items)) (- (vlist-count items) 1)))

(define (vlist-tail items)
  "Returns ITEMS without the first."
  (vlist-drop items 1))

(define (vlist-ref items index)
  "Returns the one of ITEMS at INDEX."
  (vlist-head (vlist-drop items index)))

(define (vlist-fold combine initial items)
  "Folds (COMBINE item result) over ITEMS."
  (if (vlist-null? items)
      initial
      (vlist-fold combine (combine (vlist-head items) initial) (vlist-tail items))))

(define (vlist-fold-right combine initial items)
  "Folds (COMBINE item result) over ITEMS, from the last."
  (fold combine initial (vlist-fold cons '() items)))

(define (vlist->list items)
  "Returns a list of ITEMS."
  (reverse! (vlist-fold cons '() items)))

(define (list->vlist items)
  "Returns a vlist of the list ITEMS."
  (fold-right vlist-cons vlist-null items))

(define (vlist-reverse items)
  "Returns ITEMS in the other order."
  (vlist-fold vlist-cons vlist-null items))

(define (vlist-map procedure items)
  "Returns a vlist of the results of PROCEDURE on ITEMS."
  (list->vlist (map procedure (vlist->list items))))

(define (vlist-for-each procedure items)
  "Calls PROCEDURE on each of ITEMS."
  (for-each procedure (vlist->list items)))

(define (vlist-take items count)
  "Returns the first COUNT of ITEMS."
  (list->vlist (list-head (vlist->list items) count)))

(define (vlist-filter keep? items)
  "Returns those of ITEMS that satisfy KEEP?."
  (list->vlist (filter keep? (vlist->list items))))

(define* (vlist-delete unwanted items #:optional (same? equal?))
  "Returns those of ITEMS that are not the SAME? as UNWANTED."
  (vlist-filter (lambda (item) (not (same? item unwanted))) items))

(define (vlist-append . vlists)
  "Returns a vlist of the items of all VLISTS."
  (reduce-right (lambda (front back) (vlist-fold-right vlist-cons back front)) vlist-null vlists))

(define* (vlist-unfold stop? item next seed #:optional (make-tail (const vlist-null)))
  "Is unfold, for vlists."
  (if (stop? seed)
      (make-tail seed)
      (let ((first (item seed)))
        (vlist-cons first (vlist-unfold stop? item next (next seed) make-tail)))))

(define* (vlist-unfold-right stop? item next seed #:optional (tail vlist-null))
  "Is unfold-right, for vlists."
  (if (stop? seed)
      tail
      (let ((longer (vlist-cons (item seed) tail)))
        (vlist-unfold-right stop? item next (next seed) longer))))

;;; Vhashes

(define (vhash? object)
  "Returns whether OBJECT is a vlist that vhash-cons has added to."
  (and (vlist? object) (block-index (vlist-block object)) #t))

(define* (vhash-cons key value entries #:optional (hash hash))
  "Returns ENTRIES with an entry for KEY and VALUE in front."
  (let* ((longer (vlist-cons (cons key value) entries)) (block (vlist-block longer)))
    (unless (block-index block) (set-block-index! block (make-hash-table)))
    (let ((positions (hashv-create-handle! (block-index block) (hash key %hash-bound) '())))
      (set-cdr! positions (cons (- (vlist-count longer) 1) (cdr positions))))
    longer))

;; Calls (VISIT entry rest) on the newest entry for KEY. REST is a thunk that goes on to the next.
(define (visit-entries visit none key entries same? hash)
  (define code (hash key %hash-bound))
  (let next-block ((entries entries))
    (if (vlist-null? entries)
        (none)
        (let ((block (vlist-block entries)))
          (let next ((positions
                      (if (block-index block) (hashv-ref (block-index block) code '()) '())))
            (cond ((null? positions) (next-block (block-base block)))
                  ((and (< (car positions) (vlist-count entries))
                        (same? key (car (vector-ref (block-items block) (car positions)))))
                   (visit (vector-ref (block-items block) (car positions))
                          (lambda () (next (cdr positions)))))
                  (else (next (cdr positions)))))))))

(define* (vhash-assoc key entries #:optional (same? equal?) (hash hash))
  "Returns the newest of ENTRIES for KEY, or #f."
  (visit-entries (lambda (entry _) entry) (lambda () #f) key entries same? hash))

(define* (vhash-fold* combine initial key entries #:optional (same? equal?) (hash hash))
  "Folds (COMBINE value result) over the values for KEY in ENTRIES, from the newest."
  (visit-entries (lambda (entry rest) (set! initial (combine (cdr entry) initial)) (rest))
                 (lambda () initial) key entries same? hash))

(define* (alist->vhash alist #:optional (hash hash))
  "Returns a vhash of the entries of ALIST."
  (fold-right (lambda (entry rest) (vhash-cons (car entry) (cdr entry) rest hash))
              vlist-null alist))

(define* (vhash-delete key entries #:optional (same? equal?) (hash hash))
  "Returns ENTRIES without those for KEY."
  (if (vhash-assoc key entries same? hash)
      (alist->vhash (alist-delete key (vlist->list entries) same?) hash)
      entries))

(define (on-entries combine)
  (lambda (entry result) (combine (car entry) (cdr entry) result)))

(define (vhash-fold combine initial entries)
  "Folds (COMBINE key value result) over ENTRIES, from the newest."
  (vlist-fold (on-entries combine) initial entries))

(define (vhash-fold-right combine initial entries)
  "Folds (COMBINE key value result) over ENTRIES, from the oldest."
  (vlist-fold-right (on-entries combine) initial entries))

(define-syntax-rule (define-variants same? hash add find delete fold)
  (begin
    (define (add key value entries) (vhash-cons key value entries hash))
    (define (find key entries) (vhash-assoc key entries same? hash))
    (define (delete key entries) (vhash-delete key entries same? hash))
    (define (fold combine initial key entries)
      (vhash-fold* combine initial key entries same? hash))))

;; As the procedure without the q or v, but keys are compared with eq? or eqv?.
(define-variants eq? hashq vhash-consq vhash-assq vhash-delq vhash-foldq*)
(define-variants eqv? hashv vhash-consv vhash-assv vhash-delv vhash-foldv*)
