;; stress: 2000
;;;; The calendar, the clocks and other questions about the environment.

(load (merge-pathnames "show.lsp" *load-truename*))

(show (decode-universal-time 0 0) (decode-universal-time 3160857599 -11/2)
      (encode-universal-time 1 2 3 29 2 2000 5) (encode-universal-time 0 0 0 1 13 2000 0)
      (loop for time from 86400 to 20000000000 by 987654321
            always (multiple-value-bind (second minute hour day month year)
                       (decode-universal-time time 3)
                     (= time (encode-universal-time second minute hour day month year 3))))
      (multiple-value-bind (second minute hour day month year) (get-decoded-time)
        (< (abs (- (get-universal-time) (encode-universal-time second minute hour day month year)))
           3660))
      (let ((start (get-internal-real-time)))
        (sleep 1/50)
        (>= (- (get-internal-real-time) start) (/ internal-time-units-per-second 100)))
      (sleep -1)
      (let ((*trace-output* (make-broadcast-stream))) (time (values 1 2)))
      (every #'stringp
             (list (lisp-implementation-type) (lisp-implementation-version) (machine-type))))

(show (apropos-list "sublis" :common-lisp) (apropos 'nsublis :common-lisp))
