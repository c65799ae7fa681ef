;;; A thread that waits on a port holds up neither a collection nor the port.
;; stress: 20000

(use-modules (check) (ice-9 rdelim) (ice-9 threads))

(define (while-collecting thunk finish)
  (let ((thread (call-with-new-thread thunk)))
    (usleep 10000)
    (gc)
    (finish)
    (join-thread thread)))

;; Characters that were read or written before there were threads are not lost.
(define in (open-input-string "abcdefghijklmnop"))
(define out (open-output-string))
(write-char (read-char in) out)
(write-char (read-char in) out)

(let ((ends (pipe)))
  (display "(a " (cdr ends))
  (force-output (cdr ends))
  (check (while-collecting (lambda () (read (car ends)))
                           (lambda ()
                             (check (port-closed? (car ends)) #f)
                             (display "b)" (cdr ends))
                             (close-port (cdr ends))))
         '(a b)))

(write-char (read-char in) out)
(check (get-output-string out) "abc")

;; More than a pipe holds.
(let ((ends (pipe))
      (text (make-string 300000 #\x)))
  (while-collecting (lambda () (write (list text) (cdr ends)) (close-port (cdr ends)))
                    (lambda () (check (read (car ends)) (list text)))))

(let ((ends (pipe)))
  (check (while-collecting (lambda () (with-input-from-port (car ends) (lambda () (system* "cat"))))
                           (lambda () (close-port (cdr ends))))
         0))
