;;; Walking trees of files.

(define-module (ice-9 ftw)
  #:use-module ((tercet private) #:select (%catch-errno))
  #:export (file-system-fold file-system-tree ftw nftw scandir))

;; What PROCEDURE returns for NAME, or the number of its error.
(define (attempt procedure name)
  (%catch-errno (lambda () (procedure name)) identity))

(define (all-names directory)
  (let ((stream (opendir directory)))
    (let gather ((names '()))
      (let ((name (readdir stream)))
        (cond ((eof-object? name) (closedir stream) (reverse names))
              (else (gather (cons name names))))))))

(define (children directory)
  (remove (lambda (name) (member name '("." ".."))) (all-names directory)))

(define (directory? status)
  (eq? (stat:type status) 'directory))

;; A procedure that says whether it is seeing a file's status for the first time.
(define (make-first-visit?)
  (let ((seen (make-hash-table)))
    (lambda (status)
      (let ((key (cons (stat:dev status) (stat:ino status))))
        (and (not (hash-ref seen key)) (begin (hash-set! seen key #t) #t))))))

(define* (scandir directory #:optional (select? (const #t)) (before? string<?))
  "Returns the names in DIRECTORY that pass SELECT?, in order, or #f if it cannot be read."
  (let ((names (attempt all-names directory)))
    (and (list? names) (sort (filter select? names) before?))))

(define* (file-system-fold enter? leaf down up skip error seed name #:optional (stat lstat))
  "Folds over the tree at NAME. Each procedure takes a name, a status and the result so far, and
ERROR takes an error's number before that. DOWN and UP go around a directory that passes ENTER?."
  (define first-visit? (make-first-visit?))
  (let walk ((name name) (result seed))
    (let ((status (attempt stat name)))
      (cond ((number? status) (error name #f status result))
            ((not (directory? status)) (leaf name status result))
            ((not (first-visit? status)) result)
            ((not (enter? name status result)) (skip name status result))
            (else
             (let ((names (attempt children name)))
               (if (number? names)
                   (error name status names result)
                   (up name status
                       (fold (lambda (child result) (walk (string-append name "/" child) result))
                             (down name status result)
                             names)))))))))

(define* (file-system-tree name #:optional (enter? (const #t)) (stat lstat))
  "Returns the tree (NAME STATUS CHILD ...) of the file NAME, or #f if it has no status."
  ;; The result so far has the children of each open directory, innermost first.
  (define (add name status levels . children)
    (cons (cons (cons* (basename name) status children) (car levels)) (cdr levels)))
  (let ((levels (file-system-fold
                 (lambda (name status levels) (enter? name status))
                 add
                 (lambda (name status levels) (cons '() levels))
                 (lambda (name status levels) (apply add name status (cdr levels) (car levels)))
                 add
                 (lambda (path status number levels)
                   (if (or status (pair? (cdr levels))) (add path status levels) levels))
                 '(()) name stat)))
    (and (pair? (car levels)) (caar levels))))

(define (nftw start procedure . options)
  "Calls (PROCEDURE name status flag base level) on each file under START while it returns #t.
OPTIONS may have the symbols chdir, depth, mount and physical."
  (define (option? name) (memq name options))
  (define first-visit? (make-first-visit?))
  (define home (and (option? 'chdir) (getcwd)))
  (define (located name)
    (if (and home (not (absolute-file-name? name))) (in-vicinity home name) name))
  (define (status-of stat name) (%catch-errno (lambda () (stat (located name))) (const #f)))
  (define device (and (option? 'mount) (and=> (status-of stat start) stat:dev)))

  (define (walk name level stop)
    (define (report status flag)
      (when home (chdir (located (dirname name))))
      (let* ((base (+ 1 (or (string-rindex name #\/) -1)))
             (answer (procedure name status flag base level)))
        (unless (eq? answer #t) (stop answer))))
    (let* ((own (status-of lstat name))
           (target (status-of stat name))
           (status (if (option? 'physical) own target)))
      (cond ((not own) (report #f 'invalid-stat))
            ((not target) (report own 'stale-symlink))
            ((or (and device (not (= device (stat:dev status)))) (not (first-visit? status))))
            ((eq? (stat:type status) 'symlink) (report status 'symlink))
            ((not (directory? status)) (report status 'regular))
            (else
             (let ((names (attempt children (located name))))
               (cond ((number? names) (report status 'directory-not-readable))
                     (else
                      (unless (option? 'depth) (report status 'directory))
                      (for-each (lambda (child) (walk (in-vicinity name child) (+ level 1) stop))
                                names)
                      (when (option? 'depth) (report status 'directory-processed)))))))))

  (dynamic-wind (const #f)
                (lambda () (call/ec (lambda (stop) (walk start 0 stop) #t)))
                (lambda () (when home (chdir home)))))

(define (ftw start procedure . options)
  "Calls (PROCEDURE name status flag) on each file under START while it returns #t."
  (nftw start (lambda (name status flag base level)
                (procedure name status (if (eq? flag 'stale-symlink) 'symlink flag)))))
