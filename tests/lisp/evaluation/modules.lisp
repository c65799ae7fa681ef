;; stress: 2000
;; A module is required in vain until it has been provided.

(assert (nth-value 1 (ignore-errors (require :no-such-module))))
(provide :no-such-module)
(provide "NO-SUCH-MODULE")
(assert (= (count "NO-SUCH-MODULE" *modules* :test #'equal) 1))
(assert (null (require :no-such-module)))
(assert (equal (multiple-value-list (with-compilation-unit (:override t) (values 1 2))) '(1 2)))
