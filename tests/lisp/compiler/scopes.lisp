;; stress: 1000000
;;; Scopes with thousands of names, and forms that are circular or never stop expanding.

(let* ((names (loop repeat 3000 collect (gensym)))
       (numbers (loop for n below 3000 collect n)))
  (assert (equal (eval `(let* ,(mapcar #'list names numbers)
                          (let ((,(first names) :inner))
                            (assert (eq ,(first names) :inner)))
                          (list ,@names)))
                 numbers)))

;; One name in each space, and tags that are equal without being the same object.
(assert (eql 3 (block a (flet ((a (a) (1+ a))) (tagbody (go a) a (return-from a (a 2)))))))
(assert (eq :reached (block nil
                       (tagbody (go 100000000000000000000)
                        -100000000000000000000 (return :wrong)
                        100000000000000000000 (return :reached)))))

(defun refused-p (text)
  (typep (nth-value 1 (ignore-errors (eval (read-from-string text)))) 'program-error))

(assert (refused-p "(let ((x 1)) (macrolet ((m () x)) (m)))"))
(assert (refused-p "(setf . #1=(a 1 . #1#))"))
(assert (refused-p "(incf (car . #1=(a . #1#)))"))
(assert (refused-p "(defpackage :circle (:export . #1=(a . #1#)))"))
(assert (refused-p "(loop . #1=(do (print 1) . #1#))"))

(defmacro endless () '(endless))
(deftype endless () 'endless)
(assert (refused-p "(endless)"))
(assert (refused-p "(macroexpand '(endless))"))
(assert (refused-p "(setf (endless) 1)"))
(assert (refused-p "(typep 1 'endless)"))

;; A circle may still be data.
(defmacro second-of (list) (second list))
(assert (eql 1 (second-of #1=(1 . #1#))))
(assert (eql 1 (cadr (prog1 '#2=(1 . #2#)))))
