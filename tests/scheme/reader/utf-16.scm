;;; Text in UTF-16 that is taken for UTF-8 gets an error that says so.
;; stress: 200

(use-modules (check) (ice-9 binary-ports))

(define (read-as-utf-8 bytes)
  (let ((port (open-bytevector-input-port bytes)))
    (set-port-encoding! port "UTF-8")
    (read port)))

(check (catch 'read-error
         (lambda () (read-as-utf-8 #vu8(#xff #xfe 40 0 41 0)))
         (lambda (key who message . _) (number? (string-contains message "UTF-16"))))
       #t)
