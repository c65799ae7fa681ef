;; stress: 2000
(use-modules (check) (ice-9 binary-ports) (ice-9 rdelim) (ice-9 textual-ports))

;; A port that gives one byte of TEXT at each call.
(define (trickle text)
  (let ((source (open-input-bytevector (string->utf8 text))))
    (define (read! bytes start count)
      (let ((count (read-bytevector! bytes source start (+ start 1))))
        (if (eof-object? count) 0 count)))
    (let ((port (make-custom-binary-input-port "trickle" read! (lambda () (ftell source))
                                               (lambda (at) (seek source at SEEK_SET)) #f)))
      (set-port-encoding! port "UTF-8")
      port)))

(let ((port (trickle "(a \"λ\" #(1))line\nλxyz")))
  (check (read port) '(a "λ" #(1)))
  (check (read-line port) "line")
  (check (peek-char port) #\λ)
  (check (ftell port) 18)
  (check (get-string-n port 2) "λx")
  (check (get-bytevector-all port) #vu8(121 122))
  (check (read-char port) the-eof-object)
  (seek port 1 SEEK_SET)
  (check (read port) 'a))

;; Output is held until a flush, and a writer may take only part of it.
(let* ((taken '())
       (port (make-custom-binary-output-port
              "sink"
              (lambda (bytes start count)
                (set! taken (cons (bytevector-u8-ref bytes start) taken))
                1)
              #f #f (lambda () (set! taken (cons 'closed taken))))))
  (write '(1) port)
  (check taken '())
  (force-output port)
  (check taken '(41 49 40))
  (put-u8 port 7)
  (check (list (close-port port) (close-port port)) '(#t #f))
  (check taken '(closed 7 41 49 40)))

;; A datum of many chunks gets through whole.
(let* ((total 0)
       (sink (vector #f (lambda (text) (set! total (+ total (string-length text)))) #f #f #f)))
  (write (make-list 2 (make-string 70000 #\a)) (make-soft-port sink "w"))
  (check total 140007))

;; A reader can be suspended, since no primitive is under way while it runs.
(let* ((port (make-soft-port (vector #f #f #f (lambda () (abort-to-prompt 'input)) #f) "r"))
       (feed (lambda (resume char) (call-with-prompt 'input (lambda () (resume char)) identity))))
  (check (fold (lambda (char resume) (feed resume char))
               (lambda (_) (read-line port))
               '(#f #\o #\k #\newline))
         "ok"))

(check-error out-of-range
             (get-u8 (make-custom-binary-input-port "liar" (lambda (bytes start count) (+ count 1))
                                                    #f #f #f)))
(check (read-char (%make-void-port "r")) the-eof-object)
