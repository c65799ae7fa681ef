;;;; Turning the arguments :TEST, :TEST-NOT and :KEY into plain functions.

(defun %test-function (test test-not)
  "Returns the function of two arguments that TEST or TEST-NOT stands for."
  (cond ((null test-not) (if test (%function test) #'eql))
        (test (error "Both :TEST and :TEST-NOT were given."))
        (t (let ((test-not (%function test-not)))
             (lambda (a b) (not (funcall test-not a b)))))))

(defun %key-function (key)
  "Returns KEY as a function, or NIL for none."
  (and key (%function key)))

(defun %keyed (key element)
  "Returns the part of ELEMENT that KEY, a function or NIL, picks."
  (if key (values (funcall key element)) element))

(defun %matching (item test test-not key)
  "Returns a predicate that is true of the elements that match ITEM."
  (if (or test test-not key)
      (let ((test (%test-function test test-not))
            (key (%key-function key)))
        (lambda (element) (funcall test item (%keyed key element))))
      (lambda (element) (eql item element))))

(defun %satisfying (predicate key)
  "Returns a predicate that is true of the elements whose KEY satisfies PREDICATE."
  (let ((predicate (%function predicate))
        (key (%key-function key)))
    (if key
        (lambda (element) (funcall predicate (funcall key element)))
        predicate)))

(defun %failing (predicate key)
  "Returns a predicate that is true of the elements whose KEY does not satisfy PREDICATE."
  (let ((predicate (%satisfying predicate key)))
    (lambda (element) (not (funcall predicate element)))))

(defun %by-eql-p (key test test-not)
  "Returns whether the arguments ask for no more than EQL, which may always stand in for EQ."
  (and (not key)
       (not test-not)
       (or (not test) (eq test #'eq) (eq test #'eql))))
