;; stress: 2000
;;; An exit of each language passes through all three, and every cleanup runs in order.

(defvar *notes*)

(defun note (text)
  (push text *notes*))

(defun through-lisp (note thunk)
  (unwind-protect (funcall thunk)
    (funcall note "lisp")))

(defparameter *layers*
  `(("lisp" . through-lisp)
    ("scheme" . ,(tercet:scheme-eval
                  "(lambda (note thunk) (dynamic-wind noop thunk (lambda () (note \"scheme\"))))"))
    ("janet" . ,(tercet:janet-eval "(fn [note thunk] (defer (note \"janet\") (thunk)))"))))

(defun nest (layers thunk)
  (if layers
      (funcall (cdar layers) #'note (lambda () (nest (cdr layers) thunk)))
      (funcall thunk)))

;; Each calls its argument with a function that leaves, and returns what that was given.
(defparameter *exits*
  (list (lambda (body) (block out (funcall body (lambda (value) (return-from out value)))))
        (lambda (body) (catch 'out (funcall body (lambda (value) (throw 'out value)))))
        (lambda (body)
          (prog (result)
             (funcall body (lambda (value) (setq result value) (go out)))
           out (return result)))
        (lambda (body)
          (handler-case (funcall body (lambda (value) (error 'cell-error :name value)))
            (cell-error (condition) (cell-error-name condition))))
        (lambda (body) (restart-case (funcall body #'use-value) (use-value (value) value)))
        (tercet:scheme-eval "call/cc")
        (tercet:scheme-eval "(lambda (body)
                               (call-with-prompt 'out
                                 (lambda () (body (lambda (value) (abort-to-prompt 'out value))))
                                 (lambda (_ value) value)))")
        (tercet:scheme-eval "(lambda (body) (guard (value (else value)) (body raise)))")
        (tercet:janet-eval "(fn [body] (prompt :out (body |(return :out $))))")
        (tercet:janet-eval "(fn [body] (try (body error) ([value] value)))")))

(defun check (exit layers)
  (let ((*notes* '()))
    (assert (eql 7 (funcall exit (lambda (leave) (nest layers (lambda () (funcall leave 7) 0))))))
    (assert (equal *notes* (mapcar #'car layers)))))

(dolist (exit *exits*)
  (destructuring-bind (a b c) *layers*
    (dolist (layers (list (list a b c) (list a c b) (list b a c) (list b c a) (list c a b)
                          (list c b a) (list a b c c b a)))
      (check exit layers))))
