;;;; Making sequences of a given type, and filling them.

(defun %sequence-kind (type)
  "Returns LIST, or the upgraded element type of the vectors that the sequence TYPE stands for."
  (let ((head (if (consp type) (car type) type)))
    (cond ((member head '(list cons null)) 'list)
          ((member head '(string simple-string base-string simple-base-string)) 'character)
          ((member head '(bit-vector simple-bit-vector)) 'bit)
          ((eq head 'simple-vector) t)
          ((member head '(vector array simple-array))
           (or (atom type)
               (null (cdr type))
               (eq (cadr type) '*)
               (upgraded-array-element-type (cadr type))))
          (t (%derived-sequence-kind (%expand-type type))))))

(defun %derived-sequence-kind (type)
  (cond ((and (consp type) (member (car type) '(array simple-array))) (%sequence-kind type))
        ((subtypep type 'list) 'list)
        ((subtypep type 'string) 'character)
        ((subtypep type 'vector)
         (or (find-if (lambda (element-type) (subtypep type `(vector ,element-type)))
                      (cdr %*element-types*))
             (error "The type ~S does not say what its elements are." type)))
        (t (%type-error type '(member list vector string bit-vector)))))

(defun %of-sequence-type (type sequence)
  "Returns SEQUENCE, which was made for TYPE, unless TYPE rules out its length."
  (if (or (member type '(list string vector simple-string simple-vector)) (typep sequence type))
      sequence
      (%type-error sequence type)))

(defun %list-to-type (type list)
  "Returns a sequence of TYPE with the elements of LIST, which it may use."
  (let ((kind (%sequence-kind type)))
    (%of-sequence-type type (if (eq kind 'list)
                                list
                                (%store-list (%make-vector (length list) kind) list)))))

(defun make-sequence (type size &key (initial-element nil element-p))
  "Returns a sequence of TYPE with SIZE elements."
  (let* ((kind (%sequence-kind type))
         (sequence (if (eq kind 'list) (make-list size) (%make-vector size kind))))
    (%of-sequence-type type (if element-p (fill sequence initial-element) sequence))))

(defun concatenate (type &rest sequences)
  "Returns a new sequence of TYPE with the elements of all the SEQUENCES."
  (if (and (eq type 'string) (not (member-if-not #'simple-string-p sequences)))
      (%%string-concatenate sequences)
      (%list-to-type type (mapcan #'%fresh-list sequences))))

(defun %fresh-list (sequence)
  (if (listp sequence) (%append sequence nil) (%as-list sequence)))

(defun fill (sequence item &key (start 0) end)
  "Stores ITEM in SEQUENCE from START to END, and returns SEQUENCE."
  (if (listp sequence)
      (multiple-value-bind (tail count) (%list-part sequence start end)
        (dotimes (index count sequence)
          (setq tail (cdr (rplaca tail item)))))
      (%fill-elements sequence item start (%sequence-end sequence start end))))

(defun replace (target source &key (start1 0) end1 (start2 0) end2)
  "Copies elements of SOURCE into TARGET, as many as both parts have, and returns TARGET."
  (let ((count (min (- (%sequence-end target start1 end1) start1)
                    (- (%sequence-end source start2 end2) start2)))
        (source (%as-vector source)))
    (if (listp target)
        (let ((tail (nthcdr start1 target)))
          (dotimes (index count target)
            (setq tail (cdr (rplaca tail (row-major-aref source (+ start2 index)))))))
        (%copy-elements target start1 source start2 count))))
