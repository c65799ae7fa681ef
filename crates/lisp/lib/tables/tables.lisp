;;;; Hash tables.
;;;;
;;;; Keys and values alternate in a vector, in the order in which they came, which is the order of
;;;; a traversal. One of the VM's tables, the index, leads from a key to its slot in that vector.
;;;; A vacated slot holds the index as its key, which no program can have, and the next vacant slot
;;;; as its value. The slot that was vacated last is the first to be used again.

;; HASH and SAME-P are NIL where the VM's own comparison will do. RECENT is the slot that was read
;; last, which saves (INCF (GETHASH ...)) a second search.
(%defrecord %hash-table
  test hash same-p index slots used vacant recent rehash-size rehash-threshold)

(defun hash-table-p (object)
  "Returns whether OBJECT is a hash table."
  (%hash-table-p object))

(defun %hash-test-name (test)
  "Returns the name of TEST, a symbol or a function, if tables can have it."
  (dolist (name '(eql equal eq equalp))
    (when (or (eq test name) (eq test (%function name)))
      (return name))))

(defun make-hash-table (&key (test 'eql) (size 7) (rehash-size 1.5) (rehash-threshold 1.0))
  "Returns an empty hash table whose keys are compared by TEST: EQ, EQL, EQUAL or EQUALP."
  (let* ((test (or (%hash-test-name test) (error "Unknown :TEST for MAKE-HASH-TABLE: ~S" test)))
         (hash (cond ((eq test 'equal) #'%equal-hash)
                     ((eq test 'equalp) #'%equalp-hash)))
         (size (max 7 (min (%natural size) 1000000))))
    (%make-hash-table test hash (and hash (%function test))
                      (%%make-hash-table size) (%%make-vector (* size 2) 0) 0 nil nil
                      (%real rehash-size) (%real rehash-threshold))))

(defun hash-table-test (table)
  "Returns the name of the function that compares the keys of TABLE."
  (%hash-table-test table))

(defun hash-table-count (table)
  "Returns the number of entries in TABLE."
  (%%%hash-table-size (%hash-table-index table)))

(defun hash-table-size (table)
  "Returns how many entries TABLE has room for before it grows."
  (ash (length (%hash-table-slots table)) -1))

(defun hash-table-rehash-size (table)
  "Returns the rate of growth that TABLE was asked for."
  (%hash-table-rehash-size table))

(defun hash-table-rehash-threshold (table)
  "Returns the load at which TABLE was asked to grow."
  (%hash-table-rehash-threshold table))

;;; The index

(defun %key-hash (table key)
  "Returns the hash of KEY, or NIL if the VM can look KEY up by itself."
  (let ((hash (%hash-table-hash table)))
    (and hash
         (not (symbolp key))
         (funcall hash key))))

(defun %find-slot (table key hash)
  (if hash
      (%find-hashed-slot table key hash)
      (%%hashv-ref (%hash-table-index table) key nil)))

(defun %find-hashed-slot (table key hash)
  (labels ((scan (entries)
             (and (consp entries)
                  (if (funcall (%hash-table-same-p table) key (caar entries))
                      (cdar entries)
                      (scan (cdr entries))))))
    (scan (%%%hash-table-bucket (%hash-table-index table) hash))))

(defun %claim-slot (table)
  (let ((vacant (%hash-table-vacant table))
        (used (%hash-table-used table))
        (slots (%hash-table-slots table)))
    (cond (vacant
           (setf (%hash-table-vacant table) (svref slots (+ vacant 1)))
           vacant)
          (t (when (= used (%%vector-length slots))
               (setf (%hash-table-slots table) (%%vector-append slots (%%make-vector used 0))))
             (setf (%hash-table-used table) (+ used 2))
             used))))

(defun %add-key (table key hash)
  "Gives KEY, which is not in TABLE, a slot, and returns that."
  (let ((slot (%claim-slot table)))
    (setf (svref (%hash-table-slots table) slot) key)
    (if hash
        (%%%hash-table-add! (%hash-table-index table) hash key slot)
        (%%hashv-set! (%hash-table-index table) key slot))
    slot))

;;; Entries

(defun gethash (key table &optional default)
  "Returns the value for KEY in TABLE or else DEFAULT, and whether there was one."
  (let ((slot (%find-slot table key (%key-hash table key))))
    (setf (%hash-table-recent table) slot)
    (if slot
        (values (%slot-datum table slot) t)
        (values default nil))))

(defun (setf gethash) (value key table &optional default)
  (declare (ignore default))
  (let* ((recent (%hash-table-recent table))
         (slot (if (and recent (eq (%slot-key table recent) key))
                   recent
                   (let ((hash (%key-hash table key)))
                     (or (%find-slot table key hash) (%add-key table key hash))))))
    (setf (svref (%hash-table-slots table) (+ slot 1)) value)))

(defun remhash (key table)
  "Removes the entry for KEY from TABLE, and returns whether there was one."
  (let* ((hash (%key-hash table key))
         (slot (%find-slot table key hash))
         (index (%hash-table-index table))
         (slots (%hash-table-slots table)))
    (when slot
      (if hash
          (%%%hash-table-drop! index hash (svref slots slot))
          (%%hashv-remove! index key))
      (setf (svref slots slot) index
            (svref slots (+ slot 1)) (%hash-table-vacant table)
            (%hash-table-vacant table) slot)
      t)))

(defun clrhash (table)
  "Removes every entry of TABLE, and returns TABLE."
  (%%hash-clear! (%hash-table-index table))
  (%%vector-fill! (%hash-table-slots table) 0 0 (%hash-table-used table))
  (setf (%hash-table-used table) 0
        (%hash-table-vacant table) nil
        (%hash-table-recent table) nil)
  table)

;;; Traversal

(defun %next-slot (table slot)
  "Returns the first slot in use after SLOT, or from the start if that is NIL. NIL is the end."
  (let ((slot (if slot (+ slot 2) 0)))
    (cond ((>= slot (%hash-table-used table)) nil)
          ((eq (%slot-key table slot) (%hash-table-index table)) (%next-slot table slot))
          (t slot))))

(defun %slot-key (table slot)
  (svref (%hash-table-slots table) slot))

(defun %slot-datum (table slot)
  (svref (%hash-table-slots table) (+ slot 1)))

(defun maphash (function table)
  "Calls FUNCTION with the key and the value of each entry of TABLE."
  (do ((function (%function function))
       (slot (%next-slot table nil) (%next-slot table slot)))
      ((null slot))
    (funcall function (%slot-key table slot) (%slot-datum table slot))))

(defun %table-iterator (table)
  (let ((slot nil))
    (lambda ()
      (let ((next (%next-slot table slot)))
        (when next
          (setq slot next)
          (values t (%slot-key table slot) (%slot-datum table slot)))))))

(defmacro with-hash-table-iterator ((name table) &body body)
  "Runs BODY with a local macro NAME that gives T, a key and a value for each entry, then NIL."
  (let ((iterator (gensym "ITERATOR")))
    `(let ((,iterator (%table-iterator ,table)))
       (macrolet ((,name () '(funcall ,iterator)))
         ,@body))))
