;;; Users and groups, as /etc/passwd and /etc/group list them.

;; The parts of what getpw and getgr return.
(define (passwd:name user) (vector-ref user 0))
(define (passwd:passwd user) (vector-ref user 1))
(define (passwd:uid user) (vector-ref user 2))
(define (passwd:gid user) (vector-ref user 3))
(define (passwd:gecos user) (vector-ref user 4))
(define (passwd:dir user) (vector-ref user 5))
(define (passwd:shell user) (vector-ref user 6))
(define (group:name group) (vector-ref group 0))
(define (group:passwd group) (vector-ref group 1))
(define (group:gid group) (vector-ref group 2))
(define (group:mem group) (vector-ref group 3))

;; The lines of TEXT that have a field for each of PARSERS, as vectors.
(define (%read-accounts text . parsers)
  (filter-map (lambda (line)
                (let ((fields (string-split line #\:)))
                  (and (= (length fields) (length parsers))
                       (list->vector (map (lambda (parse field) (parse field)) parsers fields)))))
              (string-split text #\newline)))

;; A procedure that finds an account by its name or number. Given #f it returns each account in turn
;; and then #f, and given #t it starts again.
(define (%account-finder who read-all)
  (define remaining #f)
  (lambda (key)
    (%require 'environment who)
    (case key
      ((#t) (set! remaining #f))
      ((#f) (let ((accounts (or remaining (read-all))))
              (set! remaining (if (pair? accounts) (cdr accounts) '()))
              (and (pair? accounts) (car accounts))))
      (else (or (find (lambda (account) (equal? key (vector-ref account (if (string? key) 0 2))))
                      (read-all))
                (scm-error 'misc-error who "entry not found" '() #f))))))

(define %find-user
  (%account-finder "getpw"
                   (lambda ()
                     (%read-accounts (%accounts #f) identity identity string->number string->number
                                     identity identity identity))))

(define %find-group
  (%account-finder "getgr"
                   (lambda ()
                     (%read-accounts (%accounts #t) identity identity string->number
                                     (lambda (names) (delete "" (string-split names #\,)))))))

(define* (getpw #:optional user)
  "Returns the user with the name or number USER. With none, returns the next user, or #f."
  (%find-user user))

(define* (setpw #:optional start?)
  "Makes getpw start again from the first user."
  (%find-user #t))

(define* (getgr #:optional group)
  "Returns the group with the name or number GROUP. With none, returns the next group, or #f."
  (%find-group group))

(define* (setgr #:optional start?)
  "Makes getgr start again from the first group."
  (%find-group #t))

(define getpwuid getpw)
(define getpwnam getpw)
(define getpwent getpw)
(define setpwent setpw)
(define endpwent setpw)
(define getgrgid getgr)
(define getgrnam getgr)
(define getgrent getgr)
(define setgrent setgr)
(define endgrent setgr)

(define (getlogin)
  "Returns the name of the user who logged in, or #f."
  (getenv "LOGNAME"))
