;;; File descriptors, and the ports that own them.

(define (fdopen descriptor mode)
  "Returns a port on DESCRIPTOR, which stays open when the port is collected."
  (let ((port (%descriptor->port descriptor mode #f)))
    (set-port-revealed! port 1)
    port))

(define (%reveal-port descriptor suits? mode)
  (let ((port (find suits? (fdes->ports descriptor))))
    (when port (adjust-port-revealed! port 1))
    (or port (fdopen descriptor mode))))

(define (fdes->inport descriptor)
  "Returns a port that reads DESCRIPTOR, which is new only if there is none."
  (%reveal-port descriptor input-port? OPEN_READ))

(define (fdes->outport descriptor)
  "Returns a port that writes DESCRIPTOR, which is new only if there is none."
  (%reveal-port descriptor output-port? OPEN_WRITE))

(define (port-revealed port)
  "Returns how many claims keep the descriptor of PORT open when PORT is collected."
  (or (%port-property port 'revealed) 0))

(define (set-port-revealed! port count)
  "Sets what port-revealed returns."
  (%keep-descriptor! port (positive? count))
  (%set-port-property! port 'revealed count))

(define (adjust-port-revealed! port change)
  "Adds CHANGE to what port-revealed returns."
  (set-port-revealed! port (max 0 (+ (port-revealed port) change))))

(define (port->fdes port)
  "Returns the descriptor of PORT, and keeps it open when PORT is collected."
  (adjust-port-revealed! port 1)
  (fileno port))

(define (release-port-handle port)
  "Undoes one port->fdes."
  (adjust-port-revealed! port -1))

(define* (open name flags #:optional (permissions #o666))
  "Returns a port on the file NAME, opened with FLAGS such as O_RDONLY."
  (%descriptor->port (open-fdes name flags permissions)
                     (cond ((logtest flags O_RDWR) OPEN_BOTH)
                           ((logtest flags O_WRONLY) OPEN_WRITE)
                           (else OPEN_READ))
                     name))

(define (close target)
  "Closes a port or a descriptor, and returns whether it was open."
  (if (port? target)
      (close-port target)
      (catch 'system-error (lambda () (close-fdes target) #t) (const #f))))

(define (pipe)
  "Returns a pair of a port that reads a new pipe and a port that writes it."
  (%require 'processes "pipe")
  (receive (reader writer) (%pipe)
    (cons (%descriptor->port reader OPEN_READ #f) (%descriptor->port writer OPEN_WRITE #f))))

(define (%flush-if-output target)
  (when (output-port? target) (force-output target)))

(define (fsync target)
  "Has all that was written to a port or descriptor reach the disk."
  (%flush-if-output target)
  (%sync-descriptor target))

(define (dup->port source mode . number)
  "Returns a port with MODE on a new descriptor, NUMBER if given, for the file of SOURCE."
  (let ((descriptor (apply dup->fdes source number)))
    (if (null? number) (%descriptor->port descriptor mode #f) (fdopen descriptor mode))))

(define (dup->inport source . number)
  "Like dup->port, for reading."
  (apply dup->port source OPEN_READ number))

(define (dup->outport source . number)
  "Like dup->port, for writing."
  (apply dup->port source OPEN_WRITE number))

(define (dup source . number)
  "Returns a new port for a port, or a new descriptor for a descriptor."
  (if (port? source)
      (apply dup->port source (port-mode source) number)
      (apply dup->fdes source number)))

(define (duplicate-port port mode)
  "Returns a port with MODE on a new descriptor for the file of PORT."
  (dup->port port mode))

(define (dup2 source number)
  "Makes the descriptor NUMBER stand for the file of the descriptor SOURCE."
  (dup->fdes source number)
  *unspecified*)

(define (port-for-each procedure)
  "Calls PROCEDURE with each open file port."
  (for-each procedure (%file-ports)))

(define (fdes->ports descriptor)
  "Returns the open ports that have DESCRIPTOR."
  (filter (lambda (port) (eqv? (fileno port) descriptor)) (%file-ports)))

(define (primitive-move->fdes port number)
  "Gives PORT the descriptor NUMBER, and other descriptors to the ports that had it. Returns whether
PORT had to move."
  (let ((old (fileno port)))
    (and (not (eqv? old number))
         (let ((evicted (fdes->ports number)))
           (for-each (lambda (other) (%set-port-descriptor! other (dup->fdes number))) evicted)
           (%keep-descriptor! port #t)
           (%set-port-descriptor! port (dup->fdes old number))
           (close-fdes old)
           #t))))

(define (move->fdes source number)
  "Moves a port or a descriptor to the descriptor NUMBER, and returns the port or NUMBER."
  (cond ((port? source)
         (primitive-move->fdes source number)
         (set-port-revealed! source 1)
         source)
        (else
         (unless (eqv? source number)
           (dup->fdes source number)
           (close-fdes source))
         number)))

(define (redirect-port source port)
  "Makes the descriptor of PORT stand for the file of the port SOURCE."
  (for-each %flush-if-output (list source port))
  (%drop-input! port)
  (dup2 source (fileno port)))

(define* (select reads writes urgent #:optional seconds microseconds)
  "Waits, for at most the time given, until some of the ports or descriptors in three lists or
vectors can be read, can be written, or have urgent news. Returns a list of those of each."
  (define (items group) (if (vector? group) (vector->list group) group))
  (define (chosen group answers)
    (let ((ready (filter-map (lambda (item ready?) (and ready? item)) (items group) answers)))
      (if (vector? group) (list->vector ready) ready)))
  (define groups (list reads writes urgent))
  (define deadline (and seconds (+ (current-second) seconds (/ (or microseconds 0) 1e6))))
  (let again ()
    (let ((limit (if deadline (list (exact (ceiling (* (max 0 (- deadline (current-second))) 1e6))))
                     '())))
      (receive answers (apply %poll (append (map items groups) limit))
        (if (or (memq #t (concatenate answers)) (equal? limit '(0)))
            (map chosen groups answers)
            (again))))))
