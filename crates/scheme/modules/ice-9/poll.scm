;;; Waiting for a set of ports and descriptors.

(define-module (ice-9 poll)
  #:export (POLLERR POLLHUP POLLIN POLLNVAL POLLOUT POLLPRI POLLRDHUP make-empty-poll-set poll
            poll-set-add! poll-set-events poll-set-find-port poll-set-nfds poll-set-port
            poll-set-remove! poll-set-revents poll-set? set-poll-set-events!
            set-poll-set-revents!))

;; An event that poll can wait for or report.
(define-values (POLLIN POLLPRI POLLOUT POLLERR POLLHUP POLLNVAL POLLRDHUP)
  (values 1 2 4 8 16 32 8192))

;; A poll set holds ports, and the events to wait for on each.
(define-record-type poll-set (make-poll-set entries) poll-set?
  (entries entries set-entries!))

(define-record-type entry (make-entry port events revents) entry?
  (port entry-port)
  (events entry-events set-entry-events!)
  (revents entry-revents set-entry-revents!))

(define* (make-empty-poll-set #:optional capacity)
  "Returns a set with no entries."
  (make-poll-set '()))

(define (poll-set-nfds set)
  "Returns how many entries SET has."
  (length (entries set)))

(define (at-index procedure)
  (lambda (set index . value) (apply procedure (list-ref (entries set) index) value)))

;; Returns, or sets, a part of the entry of a poll set that has an index.
(define poll-set-port (at-index entry-port))
(define poll-set-events (at-index entry-events))
(define poll-set-revents (at-index entry-revents))
(define set-poll-set-events! (at-index set-entry-events!))
(define set-poll-set-revents! (at-index set-entry-revents!))

(define (poll-set-find-port set port)
  "Returns the index of PORT in SET, or #f."
  (list-index (lambda (entry) (eqv? (entry-port entry) port)) (entries set)))

(define (poll-set-add! set port events)
  "Has SET wait for EVENTS on a port or descriptor, and returns its new size."
  (set-entries! set (append (entries set) (list (make-entry port events 0))))
  (poll-set-nfds set))

(define (poll-set-remove! set index)
  "Takes the entry at INDEX out of SET, and returns its port."
  (let ((entry (list-ref (entries set) index)))
    (set-entries! set (delq entry (entries set)))
    (entry-port entry)))

(define* (poll set #:optional (milliseconds -1))
  "Waits for events in SET, for at most MILLISECONDS unless that is negative. Returns how many
entries have some. An error or a hang-up counts as the event that was wanted."
  (define kinds (list POLLIN POLLOUT POLLPRI))
  (define (wanting kind)
    (map entry-port (filter (lambda (entry) (logtest kind (entry-events entry))) (entries set))))
  (let ((ready (select (wanting POLLIN) (wanting POLLOUT) (wanting POLLPRI)
                       (and (>= milliseconds 0) (/ milliseconds 1000)))))
    (count (lambda (entry)
             (let* ((found (lambda (kind ports) (if (memv (entry-port entry) ports) kind 0)))
                    (events (logand (entry-events entry) (apply logior (map found kinds ready)))))
               (set-entry-revents! entry events)
               (positive? events)))
           (entries set))))
