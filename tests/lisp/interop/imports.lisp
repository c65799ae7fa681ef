;; stress: 2000
;;; Lisp imports Scheme's modules and Janet's files.

(tercet:import-module '(srfi srfi-1) :as "LISTS")
(tercet:import-module '(shapes circle))
(tercet:import-module "../../support/shapes/stack.janet" :only '(make-stack stack-push! twice))

(assert (equal (lists:fold #'cons nil '(a "b" :c)) '(:c "b" a)))
(assert (equal (multiple-value-list (lists:partition #'oddp '(1 3))) '((1 3) nil)))
(assert (null (lists:any #'evenp '(1 3))))
(assert (eql (diameter (make-circle 1.5)) 3d0))
(assert (eq (lists:first (list #'car)) #'car))
(assert (equalp (tercet:scheme-eval "'(#f () #(#f Ab) x . #:y)") '(nil nil #(nil |Ab|) x . :y)))
(assert (stringp (first (tercet:command-line))))

(let ((stack (make-stack)))
  (stack-push! stack "a")
  (assert (equalp (tercet:copy-foreign stack) #("a")))
  (assert (eql (twice #'1+ 1) 3)))
(assert (eql (gethash :a (tercet:copy-foreign (tercet:janet-eval "{:a 1}"))) 1))

(let* ((shared (list 1)) (copy (lists:first (list (list shared shared)))))
  (assert (eq (first copy) (second copy))))
(assert (null (ignore-errors (lists:first '#1=(1 2 . #1#)))))

(defmacro failure (form)
  `(nth-value 1 (ignore-errors ,form)))

(assert (typep (failure (diameter 1)) 'tercet:foreign-error))
(assert (search "Wrong type" (princ-to-string (failure (diameter 1)))))
(assert (eq (tercet:foreign-error-value (failure (tercet:scheme-eval "(raise 'oops)"))) 'oops))
(assert (equal (tercet:foreign-error-value (failure (tercet:janet-eval "(error [:a 1])"))) '(:a 1)))
(assert (equal (tercet:foreign-error-value (failure (tercet:scheme-eval "(throw 'k 1)"))) '(k 1)))
(assert (failure (tercet:import-module '(no such module))))

(let ((own (make-condition 'simple-error :format-control "mine")))
  (assert (eq own (failure (lists:any #'error (list own)))))
  (assert (eq own (failure (twice #'error own)))))

;; Handlers run before Scheme's frames are unwound, so restarts beneath them still work.
(assert (equal (handler-bind ((error (lambda (condition) (use-value 0 condition)))
                              (warning #'muffle-warning))
                 (lists:filter-map (lambda (x)
                                     (warn "about ~A" x)
                                     (restart-case (/ 2 x) (use-value (value) value)))
                                   '(1 0 2)))
               '(2 0 1)))
