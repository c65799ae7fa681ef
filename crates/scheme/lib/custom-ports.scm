;;; Ports that procedures serve. The primitives call a port's driver when its buffers will not do.

;; READ! and WRITE! take a bytevector, a start and a count, and return a count. Any procedure that
;; the mode does not need may be #f.
(define* (%make-custom-port mode read! write! get-position set-position! close #:optional ready?)
  (define most-at-once 65536)

  (define (transfer procedure bytes start count)
    (let ((done (procedure bytes start count)))
      (unless (and (exact-integer? done) (<= 0 done count))
        (scm-error 'out-of-range #f "Value out of range for a custom port's count: ~S"
                   (list done) (list done)))
      done))

  (define (position)
    (unless get-position (%wrong-type "seek" "port that can tell its position" port))
    (- (get-position) (%buffered-input port)))

  (define (move! target)
    (unless set-position! (%wrong-type "seek" "seekable port" port))
    (set-position! target)
    (%drop-input! port)
    target)

  (define (flush)
    (let* ((bytes (%take-output! port))
           (end (bytevector-length bytes)))
      (when (and (positive? end) get-position set-position! (positive? (%buffered-input port)))
        (move! (position)))
      (let send ((start 0))
        (when (< start end)
          (send (+ start (transfer write! bytes start (- end start))))))))

  (define (fill wanted)
    (let ((missing (- wanted (%buffered-input port))))
      (when (positive? missing)
        (let* ((size (min (max missing (%block-size port)) most-at-once))
               (bytes (make-bytevector size 0))
               (count (transfer read! bytes 0 size)))
          (%supply-input! port bytes count)
          (unless (zero? count) (fill wanted))))))

  (define* (driver request #:optional first second)
    (case request
      ((ready?) (or (not ready?) (ready?)))
      ((flush) (flush))
      ((close)
       (dynamic-wind (const #f) flush (lambda () (%abandon-port! port)))
       (when close (close))
       #t)
      ((seek)
       (flush)
       (cond ((= second SEEK_SET) (move! first))
             ((= second SEEK_END) (%wrong-type "seek" "port that knows its end" port))
             ((zero? first) (position))
             (else (move! (+ (position) first)))))
      (else
       (flush)
       (fill request)
       (apply first second))))

  (define port (%make-driven-port mode driver))

  (%set-port-property! port 'positioning (cons (and get-position #t) (and set-position! #t)))
  port)

;; NEXT returns some more text, which is empty at the end. EMIT takes all of a string.
(define* (%make-text-port mode next emit get-position set-position! close #:optional ready?)
  (define pending (open-input-bytevector #vu8()))

  (define (scratch-port)
    (let ((scratch (open-output-bytevector)))
      (set-port-encoding! scratch (port-encoding port))
      scratch))

  (define (read! bytes start count)
    (when (eof-object? (peek-u8 pending))
      (let ((scratch (scratch-port)))
        (write-string (next) scratch)
        (set! pending (open-input-bytevector (get-output-bytevector scratch)))))
    (let ((count (read-bytevector! bytes pending start (+ start count))))
      (if (eof-object? count) 0 count)))

  (define (write! bytes start count)
    (let ((scratch (scratch-port)))
      (write-bytevector bytes scratch start (+ start count))
      (emit (get-output-string scratch))
      count))

  (define port (%make-custom-port mode read! write! get-position set-position! close ready?))

  (set-port-encoding! port "UTF-8")
  port)

(define (make-soft-port procedures mode)
  "Returns a port that a vector of procedures serves: to write a character, to write a string, to
flush, to read a character, to close, and perhaps to count the characters that are ready."
  (unless (and (vector? procedures) (<= 5 (vector-length procedures) 6))
    (%wrong-type "make-soft-port" "vector of 5 or 6 procedures" procedures))
  (let ((part (lambda (index)
                (and (< index (vector-length procedures)) (vector-ref procedures index)))))
    (%make-text-port (string-append mode "0")
                     (lambda ()
                       (let ((char ((part 3))))
                         (if (char? char) (string char) "")))
                     (lambda (text)
                       ((part 1) text)
                       (when (part 2) ((part 2))))
                     #f #f (part 4)
                     (and (part 5) (lambda () (positive? ((part 5))))))))
