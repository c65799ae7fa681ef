;; stress: 2000
;;;; Each kind of LOOP clause.

(load (merge-pathnames "show.lsp" *load-truename*))

(show (loop for i from 1 to 10 by 4 collect i)
      (loop for i downfrom 3 above 0 for x = (* i i) collect x)
      (loop for i below 3 finally (return i))
      (loop for (a (b) . c) in '((1 (2) 3) (4)) collect (list a b c))
      (loop for (key value) on '(a 1 b 2) by #'cddr collect (cons key value))
      (loop for tail on '(1 2 . 3) collect tail)
      (loop for char across "abc" and previous = nil then char collect previous)
      (loop repeat 8 for a = 0 then b and b = 1 then (+ a b) collect a)
      (loop for x in '(1 2 nil 3) while x for y = (* x 2) collect y)
      (loop with (a b) = '(1 2) and c fixnum with d float with e = (+ a b) return (list c d e)))

(show (loop for x in '(1 2 3 4)
            if (evenp x) collect x into evens and sum x into total
            else append (list x x) into odds end
            count t into size maximize x into most minimize (- x) into least
            finally (return (list evens odds total size most least)))
      (loop for x in '(a b c) when (assoc x '((b . 1))) collect it)
      (loop for x in '(1 2) nconc (list x) collect 0)
      (loop for x in '() sum x of-type double-float)
      (loop for x in '(1 3) always (oddp x) never (zerop x))
      (loop for x in '(1 2) thereis (and (evenp x) (list x)))
      (loop named outer for x from 1 do (loop repeat 2 when (= x 3) do (return-from outer x)))
      (loop initially (princ "first ") for x from 1 collect x when (= x 2) do (loop-finish))
      (let ((n 0)) (loop (when (= (incf n) 3) (return n)))))

(defpackage :looped (:use) (:export #:a) (:intern #:b))

(show (let ((table (make-hash-table)))
        (setf (gethash 'a table) '(1 2) (gethash 'b table) '(3 4))
        (loop for key being the hash-keys of table using (hash-value (x y)) collect (list key x y)))
      (loop for symbol being each external-symbol of :looped collect symbol)
      (loop for nil being the present-symbols in :looped count t))

(show (macroexpand '(loop for x in a for (y x) in b))
      (macroexpand '(loop for x in a collect x sum x))
      (macroexpand '(loop for x in a collect x always x))
      (macroexpand '(loop for x in))
      (macroexpand '(loop for x in a frobnicate x)))
