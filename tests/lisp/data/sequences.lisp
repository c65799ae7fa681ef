;; stress: 2000
;;;; Sequence functions, on lists and on several kinds of vector.

(load (merge-pathnames "show.lsp" *load-truename*))

(defun partial (contents)
  "A vector with a fill pointer, displaced into the middle of another."
  (make-array (+ (length contents) 1)
              :displaced-to (concatenate 'vector '(x) contents '(y z))
              :displaced-index-offset 1
              :fill-pointer (length contents)))

(defmacro for-each-kind (form)
  `(values-list (mapcar (lambda (it) ,form)
                        (list (list 3 1 4 1 5 9)
                              (vector 3 1 4 1 5 9)
                              (coerce '(3 1 4 1 5 9) '(vector (unsigned-byte 8)))
                              (partial '(3 1 4 1 5 9))))))

(show (for-each-kind (subseq it 1 3))
      (for-each-kind (reverse it))
      (for-each-kind (list (elt it 5) (position 1 it :from-end t) (count-if #'oddp it :start 2)))
      (for-each-kind (find 3 it :test #'< :end 5 :from-end t))
      (for-each-kind (remove 1 it :count 1 :from-end t))
      (for-each-kind (delete-if #'oddp it :start 1 :end 5))
      (for-each-kind (remove-duplicates it))
      (for-each-kind (remove-duplicates it :from-end t :key #'oddp))
      (for-each-kind (substitute-if 0 #'oddp it :count 2 :start 1))
      (for-each-kind (fill it 7 :start 4))
      (for-each-kind (replace it it :start1 1))
      (for-each-kind (reduce #'list it :from-end t :end 3 :initial-value 0 :key #'-))
      (for-each-kind (list (search '(1 5) it) (mismatch it #(1 5 9) :from-end t)))
      (for-each-kind (stable-sort it #'< :key (lambda (n) (mod n 2))))
      (for-each-kind (map-into it #'+ it '(1 1 1 1 1 1)))
      (for-each-kind (list (every #'< it '(4 2)) (some #'evenp it) (notany #'zerop it))))

(show (concatenate 'string "a" '(#\b) #(#\c)) (concatenate '(vector bit 2) '(1) #*0)
      (concatenate '(vector t 3) '(1)) (map 'string #'char-upcase "abc") (map 'symbol #'1+ '(1))
      (map 'list #'cons "ab" #(1 2 3)) (make-sequence 'bit-vector 2 :initial-element 1)
      (merge 'vector (list 1 3) (vector 2 3.0) #'<) (sort (copy-seq "lisp") #'char>)
      (reduce #'+ nil) (elt '(1 2) 2) (subseq "abc" 2 1) (subseq '(1 2) 0 3) (find 1 'a)
      (remove-duplicates (append (range 1 30) (range 2 29)))
      (equal (sort (reverse (range 1 200)) #'<) (range 1 200)))
