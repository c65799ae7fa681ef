;;; What Guile has and Tercet does not. The names stay unbound, so that defined? tells the truth.

(define %lacks
  '(("sockets"
     accept bind connect getpeername getsockname getsockopt listen make-socket-address recv!
     recvfrom! send sendto setsockopt shutdown socket socketpair)
    ("the network's databases"
     getaddrinfo gethost gethostbyaddr gethostbyname getnet getnetbyaddr getnetbyname getproto
     getprotobyname getprotobynumber getserv getservbyname getservbyport)
    ("fork (see system* and (ice-9 popen))" primitive-fork)
    ("the calls that change privileges"
     chroot setegid seteuid setgid setgroups sethostname setuid)
    ("passwords" crypt getpass)
    ("processor affinity" getaffinity setaffinity)
    ("a way to stop collecting" gc-disable gc-enable)
    ("this part of Guile's build and loader"
     %file-port-name-canonicalization %guile-build-info load-compiled)))

;; The template of a better message than "Unbound variable" for the list of one name, or #f.
(define (%lack-of irritants)
  (let next ((lacks (if (pair? irritants) %lacks '())))
    (cond ((null? lacks) #f)
          ((memq (car irritants) (cdar lacks)) (string-append "Tercet lacks " (caar lacks) ": ~S"))
          (else (next (cdr lacks))))))
