;; stress: 2000
(use-modules (check) (ice-9 popen) (ice-9 rdelim))

(define (output-of . command)
  (let* ((port (apply open-pipe* OPEN_READ command))
         (text (read-string port)))
    (list text (status:exit-val (close-pipe port)))))

;; Arguments are not seen by any shell, even when the program cannot be started.
(check (output-of "printf" "%s" "$HOME; `x`") '("$HOME; `x`" 0))
(check (with-error-to-port (%make-void-port "w") (lambda () (output-of "/absent; echo a")))
       '("" 127))

(check (status:exit-val (system "exit 3")) 3)
(check (status:term-sig (system* "sh" "-c" "kill -9 $$")) SIGKILL)

(setenv "TERCET_SAMPLE" "a=b")
(check (output-of "sh" "-c" "printf %s $TERCET_SAMPLE") '("a=b" 0))
(check (and (member "TERCET_SAMPLE=a=b" (environ)) #t) #t)
(putenv "TERCET_SAMPLE")
(check (getenv "TERCET_SAMPLE") #f)

(let ((port (open-input-output-pipe "read line; echo $line$line")))
  (write-line "ab" port)
  (check (read-line port) "abab")
  (check (close-pipe port) 0))

(receive (from to processes) (pipeline '(("sort") ("tr" "a-z" "A-Z")))
  (display "b\na\n" to)
  (close-port to)
  (check (read-string from) "A\nB\n")
  (check (map (compose cdr waitpid) processes) '(0 0)))

(check (passwd:uid (getpwnam (passwd:name (getpwuid 0)))) 0)
(check-error system-error (setlocale LC_ALL "xx_XX"))
(check (ngettext "file" "files" 2) "files")

(check (inet-pton AF_INET "127.0.0.1") INADDR_LOOPBACK)
(check (inet-ntop AF_INET6 (inet-pton AF_INET6 "ff02:0:0::1")) "ff02::1")
(check-error misc-error (inet-pton AF_INET "1.2"))

(receive (_ hard) (getrlimit 'core)
  (setrlimit 'core 0 hard)
  (check (call-with-values (lambda () (getrlimit 'core)) list) (list 0 hard)))
(setpriority PRIO_PROCESS 0 19)
(check (getpriority PRIO_PROCESS 0) 19)
(check (port-filename (current-load-port)) (current-filename))
