;; stress: 2000
(use-modules (check))

(define seen '())
(define (note signal) (set! seen (cons signal seen)))
(define (soon) (setitimer ITIMER_REAL 0 0 0 20000))

(check (sigaction SIGUSR1 note) (cons SIG_DFL 0))
(check (sigaction SIGUSR1) (cons note 0))
(raise SIGUSR1)
(check seen (list SIGUSR1))
(kill (getpid) SIGUSR1)
(let wait () (when (null? (cdr seen)) (usleep 1000) (wait)))
(check seen (list SIGUSR1 SIGUSR1))

(sigaction SIGUSR2 SIG_IGN)
(kill (getpid) SIGUSR2)
(check-error system-error (sigaction SIGKILL note))
(check-error system-error (sigaction 1000 SIG_IGN))
(check-error out-of-range (sigaction SIGINT "handler"))

(check (alarm 100) 0)
(check (<= 90 (alarm 0) 100) #t)
(check (getitimer ITIMER_REAL) '((0 . 0) (0 . 0)))

;; A handler can leave a loop, a sleep, a read and a select.
(sigaction SIGALRM (lambda (signal) (throw 'late)))
(define ends (pipe))
(check-error late (begin (soon) (let spin () (spin))))
(check-error late (begin (soon) (sleep 100)))
(check-error late (begin (soon) (pause)))
(check-error late (begin (soon) (read-char (car ends))))
(check-error late (begin (soon) (select (list (car ends)) '() '())))

(sigaction SIGALRM note)
(setitimer ITIMER_REAL 0 20000 0 20000)
(check (positive? (sleep 100)) #t)
(check (car (setitimer ITIMER_REAL 0 0 0 0)) '(0 . 20000))

(sigaction SIGALRM SIG_IGN)
(close-port (cdr ends))
(check (car (sigaction SIGUSR1 #f)) note)
(check (sigaction SIGUSR1) (cons SIG_DFL 0))
