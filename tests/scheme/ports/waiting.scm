;; stress: 2000
(use-modules (check) (ice-9 buffered-input) (ice-9 expect) (ice-9 poll))

(define ends (pipe))
(define set (make-empty-poll-set))
(poll-set-add! set (car ends) POLLIN)
(check (poll set 0) 0)
(display "user: ann\nrest" (cdr ends))
(force-output (cdr ends))
(check (list (poll set) (poll-set-revents set 0)) (list 1 POLLIN))

(let ((expect-port (car ends)) (expect-timeout 0.05) (expect-timeout-proc list))
  (check (expect-strings ("^host" 'host) ("^user: (.*)\n" => (lambda (all name) name))) "ann")
  (check (expect-strings ("never" 'found)) '("rest")))

(define lines (list "(a" "b)"))
(define told '())
(define port
  (make-line-buffered-input-port
   (lambda (continuing?)
     (set! told (cons continuing? told))
     (let ((line (car lines))) (set! lines (cdr lines)) line))))
(check (read port) '(a b))
(check told '(#t #f))
