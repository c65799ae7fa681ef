;;;; Lists as sets. The standard leaves the order of a result open; it is SBCL's here.

(defun %membership (list key test)
  "Returns a predicate that is true of an element if TEST holds for its key and one from LIST."
  (let ((key (%key-function key)))
    (%list list)
    (if (%by-eql-p key test nil)
        (lambda (element) (%member element list))
        (lambda (element)
          (%member-if (%matching (%keyed key element) test nil key) list)))))

(defun %flipped (test)
  (if (eq test #'eql) test (lambda (a b) (funcall test b a))))

(defun %push-unless (predicate list result)
  "Pushes onto RESULT the elements of LIST that do not satisfy PREDICATE."
  (labels ((walk (rest result)
             (cond ((endp rest) result)
                   ((funcall predicate (car rest)) (walk (cdr rest) result))
                   (t (walk (cdr rest) (cons (car rest) result))))))
    (walk list result)))

(defun adjoin (item list &key key test test-not)
  "Returns LIST with ITEM in front, unless ITEM is in it already."
  (if (member (%keyed key item) list :key key :test test :test-not test-not)
      list
      (cons item list)))

(defun union (list1 list2 &key key test test-not)
  "Returns a list of the elements that are in either list."
  (let ((test (%test-function test test-not)))
    (if (< (length (%list list1)) (length (%list list2)))
        (%push-unless (%membership list1 key (%flipped test)) list2 list1)
        (%push-unless (%membership list2 key test) list1 list2))))

(defun intersection (list1 list2 &key key test test-not)
  "Returns a list of the elements of LIST1 that are in LIST2."
  (%push-unless (%failing (%membership list2 key (%test-function test test-not)) nil) list1 nil))

(defun set-difference (list1 list2 &key key test test-not)
  "Returns a list of the elements of LIST1 that are not in LIST2."
  (if list2
      (%push-unless (%membership list2 key (%test-function test test-not)) list1 nil)
      (%list list1)))

(defun set-exclusive-or (list1 list2 &key key test test-not)
  "Returns a list of the elements that are in just one of the lists."
  (let ((test (%test-function test test-not)))
    (%push-unless (%membership list1 key (%flipped test))
                  list2
                  (%push-unless (%membership list2 key test) list1 nil))))

(defun subsetp (list1 list2 &key key test test-not)
  "Returns whether every element of LIST1 is in LIST2."
  (not (member-if-not (%membership list2 key (%test-function test test-not)) list1)))

(defun nunion (list1 list2 &rest options)
  "Like UNION, but may destroy the lists."
  (apply #'union list1 list2 options))

(defun nintersection (list1 list2 &rest options)
  "Like INTERSECTION, but may destroy LIST1."
  (apply #'intersection list1 list2 options))

(defun nset-difference (list1 list2 &rest options)
  "Like SET-DIFFERENCE, but may destroy LIST1."
  (apply #'set-difference list1 list2 options))

(defun nset-exclusive-or (list1 list2 &rest options)
  "Like SET-EXCLUSIVE-OR, but may destroy the lists."
  (nreverse (apply #'set-exclusive-or list1 list2 options)))
