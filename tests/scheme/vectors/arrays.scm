;;; Uniform vectors, bitvectors and arrays.
;; stress: 200

(use-modules (check) (ice-9 arrays) (srfi srfi-4 gnu))

(define (parse text) (call-with-input-string text read))

(for-each (lambda (text) (check (object->string (parse text)) text))
          '("#u8(1)" "#s16(-2 3)" "#u64(18446744073709551615)" "#f32(0.5)" "#c64(1.0-2.0i)" "#*"
            "#*101000011" "#0(a)" "#1@-1(a b)" "#2((a \"b\") (c #\\d))" "#2s8@1@2((1) (2))" "#2()"
            "#2(() ())" "#2:0:3()" "#2b((#t #f))" "#0=#2((a #0#))"))
(check-error out-of-range (parse "#s8(128)"))
(check-error misc-error (parse "#2((a) (b c))"))
(check-error read-error (parse "#2@1(())"))

(let ((numbers (make-f64vector 3 1/2)))
  (f64vector-set! numbers 2 1e300)
  (check (f64vector->list (f64vector-copy numbers 1)) '(0.5 1e300))
  (check (list (f64vector? numbers) (u8vector? numbers) (bytevector-length numbers)) '(#t #f 24))
  (check-error out-of-range (f64vector-ref numbers 3)))
(check (list (equal? #u8(1) #vu8(1)) (equal? #u8(1) #s8(1)) (equal? #*1 #*10)) '(#t #f #f))

(let ((bits (make-bitvector 35 #t)))
  (bitvector-clear-bits! bits #*011)
  (bitvector-flip-all-bits! bits)
  (check (list (bitvector-count bits) (bitvector-position bits #t) (bitvector-copy bits 0 4))
         '(2 1 #*0110))
  (check-error out-of-range (bitvector-set-bit! bits 35)))

(define grid (make-array 0 '(1 2) 3))
(array-index-map! grid (lambda (row column) (+ (* row 10) column)))
(check (list (array-ref grid 2 1) (array-dimensions grid) (array-in-bounds? grid 0 0))
       '(21 ((1 2) 3) #f))
(check-error out-of-range (array-ref grid 0 0))
(check-error misc-error (array-ref grid 1))
(check (array->list (transpose-array grid 1 0)) '((10 20) (11 21) (12 22)))
(check (transpose-array grid 0 0) #1@1(11 22))
(check (list (array-contents grid) (array-contents (transpose-array grid 1 0)))
       '(#(10 11 12 20 21 22) #f))

(let ((backward (make-shared-array grid (lambda (index) (list 2 (- 2 index))) 3))
      (table (make-hash-table)))
  (array-set! backward 'last 0)
  (check (array-cell-ref grid 2) #(20 21 last))
  (hash-set! table (vector 'last 21 20) 'found)
  (check (hash-ref table backward) 'found))
(check-error misc-error (make-shared-array #(a b c) (lambda (index) (list (* index 2))) 3))
(check-error out-of-range (make-array 0 (ash 1 40) (ash 1 40)))

(let ((sums (make-typed-array 's32 0 2 2)))
  (array-map! sums + #2((1 2 0) (3 4 0)) #2u8((10 20) (30 40)))
  (check (array-copy (transpose-array sums 1 0)) #2s32((11 33) (22 44)))
  (array-slice-for-each 1 (lambda (row) (sort! row >)) sums)
  (check sums #2s32((22 11) (44 33)))
  (check-error misc-error (array-copy! (make-array 0 3 3) sums)))
