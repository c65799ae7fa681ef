;; stress: 2000
;;; A program's own macro characters, which take effect on the rest of its file.

(eval-when (:compile-toplevel :load-toplevel :execute)
  (setq *readtable* (copy-readtable))
  (set-macro-character #\[ (lambda (stream character)
                             (declare (ignore character))
                             (cons 'list (read-delimited-list #\] stream t))))
  (set-macro-character #\] (get-macro-character #\)))
  (set-macro-character #\! (lambda (stream character)
                             (declare (ignore character))
                             (read-line stream)
                             (values))
                       t)
  (set-dispatch-macro-character #\# #\t (lambda (stream character count)
                                          (declare (ignore character))
                                          (make-list count :initial-element (read stream t nil t))))
  (make-dispatch-macro-character #\$)
  (set-dispatch-macro-character #\$ #\c (lambda (stream character count)
                                          (list 'quote (list character count (read-char stream)))))
  (set-syntax-from-char #\^ #\"))

(assert (equal [1 [2 3]] '(1 (2 3)))) ! This is a comment (
(assert (equal (symbol-name 'a!b) "A!B"))
(assert (equal '#3tx '(x x x)))
(assert (equal $12Cz '(#\C 12 #\z)))
(assert (equal ^a"b^ "a\"b"))
(assert (equal '(#+(or) [no:such] 1) '(1)))
(let ((x 5))
  (assert (equal `[,x] '(list 5))))
(let ((form '(#1=(a) [#1#])))
  (assert (eq (first form) (second (second form)))))

(assert (null (get-macro-character #\[ nil)))
(let ((*readtable* (copy-readtable nil)))
  (set-macro-character #\/ (get-macro-character #\"))
  (assert (equal (read-from-string "/ab/") "ab")))

;; Any stream will do, and is left just after the object.
(let ((stream (make-concatenated-stream (make-string-input-stream "(a [b")
                                        (make-string-input-stream "c] d)e(f)"))))
  (assert (equal (read stream) '(a (list bc) d)))
  (assert (eq (read stream) 'e))
  (assert (eql (read-char stream) #\()))
