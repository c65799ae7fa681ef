;; stress: 2000
;; error: unfinished.lisp:6:3
;;; An unfinished form is reported where it began.

(list 1
  (list 2
