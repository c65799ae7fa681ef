;; stress: 2000
;;; Input that would exhaust the reader is an error.

(defun refused-p (text)
  (typep (nth-value 1 (ignore-errors (read-from-string text))) 'reader-error))

(assert (refused-p (make-string 100000 :initial-element #\()))
(assert (refused-p (make-string 100000 :initial-element #\')))
(assert (refused-p "`#1=(a . #1#)"))
(assert (refused-p "`#1=(a #1#)"))
(assert (refused-p "#+#1=(or #1#) a"))
(assert (refused-p "#+#1=(or . #1#) a"))
