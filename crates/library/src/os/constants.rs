//! The numbers that the C library gives names to.

macro_rules! from_libc {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name as i64)),*] };
}

static PORTABLE: &[(&str, i64)] = from_libc! {
    E2BIG EACCES EADDRINUSE EADDRNOTAVAIL EAFNOSUPPORT EAGAIN EALREADY EBADF EBADMSG EBUSY
    ECANCELED ECHILD ECONNABORTED ECONNREFUSED ECONNRESET EDEADLK EDESTADDRREQ EDOM EDQUOT EEXIST
    EFAULT EFBIG EHOSTDOWN EHOSTUNREACH EIDRM EILSEQ EINPROGRESS EINTR EINVAL EIO EISCONN EISDIR
    ELOOP EMFILE EMLINK EMSGSIZE ENAMETOOLONG ENETDOWN ENETRESET ENETUNREACH ENFILE ENOBUFS ENODATA
    ENODEV ENOENT ENOEXEC ENOLCK ENOMEM ENOMSG ENOPROTOOPT ENOSPC ENOSYS ENOTBLK ENOTCONN ENOTDIR
    ENOTEMPTY ENOTSOCK ENOTSUP ENOTTY ENXIO EOPNOTSUPP EOVERFLOW EPERM EPIPE EPROTO EPROTONOSUPPORT
    EPROTOTYPE ERANGE EROFS ESPIPE ESRCH ESTALE ETIME ETIMEDOUT ETXTBSY EWOULDBLOCK EXDEV

    O_APPEND O_ASYNC O_CLOEXEC O_CREAT O_DIRECTORY O_EXCL O_NDELAY O_NOCTTY O_NOFOLLOW O_NONBLOCK
    O_RDONLY O_RDWR O_SYNC O_TRUNC O_WRONLY
    F_DUPFD F_GETFD F_GETFL F_SETFD F_SETFL FD_CLOEXEC LOCK_EX LOCK_NB LOCK_SH LOCK_UN
    F_OK R_OK W_OK X_OK AT_SYMLINK_NOFOLLOW SEEK_CUR SEEK_END SEEK_SET PIPE_BUF

    SIGABRT SIGALRM SIGBUS SIGCHLD SIGCONT SIGFPE SIGHUP SIGILL SIGINT SIGIO SIGKILL SIGPIPE
    SIGPROF SIGQUIT SIGSEGV SIGSTOP SIGSYS SIGTERM SIGTRAP SIGTSTP SIGTTIN SIGTTOU SIGURG SIGUSR1
    SIGUSR2 SIGVTALRM SIGWINCH SIGXCPU SIGXFSZ SA_NOCLDSTOP SA_RESTART
    EXIT_FAILURE EXIT_SUCCESS WNOHANG WUNTRACED PRIO_PGRP PRIO_PROCESS PRIO_USER

    LC_ALL LC_COLLATE LC_CTYPE LC_MESSAGES LC_MONETARY LC_NUMERIC LC_TIME
    AF_INET AF_INET6 AF_UNIX AF_UNSPEC INADDR_ANY INADDR_BROADCAST INADDR_LOOPBACK INADDR_NONE
    PF_INET PF_INET6 PF_UNIX PF_UNSPEC SOCK_DGRAM SOCK_STREAM SOL_SOCKET SO_REUSEADDR IPPROTO_TCP
};

/// What the constants are for, by the start of their names. The first that fits is the one.
static MEANINGS: &[(&[&str], &str)] = &[
    (&["EXIT_"], "A status for exit."),
    (&["E"], "A number for an error of the system, which strerror puts into words."),
    (&["O_"], "A flag for open and open-fdes."),
    (&["F_OK", "R_OK", "W_OK", "X_OK"], "A permission for access? to test."),
    (&["F_", "FD_"], "A command or a flag for fcntl."),
    (&["LOCK_"], "An operation for flock."),
    (&["AT_"], "A flag that has a call act on a symbolic link itself."),
    (&["SEEK_"], "Where seek counts its offset from."),
    (&["PIPE_BUF"], "The most bytes that a pipe takes in one piece."),
    (&["SIG"], "The number of a signal, for sigaction and kill."),
    (&["NSIG"], "One more than the highest number of a signal."),
    (&["SA_"], "A flag for sigaction."),
    (&["WAIT_"], "Which children waitpid waits for."),
    (&["W"], "An option for waitpid."),
    (&["PRIO_"], "Whose priority getpriority and setpriority deal with."),
    (&["LC_"], "A category for setlocale."),
    (&["AF_", "PF_"], "A family of network addresses."),
    (&["INADDR_"], "A special IPv4 address."),
    (&["SO", "IPPROTO_"], "A type, a protocol or an option of sockets."),
];

/// The documentation of one of the constants.
pub fn constant_meaning(name: &str) -> Option<&'static str> {
    constants().find(|constant| constant.0 == name)?;
    let fits = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
    MEANINGS.iter().find(|meaning| fits(meaning.0)).map(|meaning| meaning.1)
}

/// Each constant of the default environment, with its name.
pub fn constants() -> impl Iterator<Item = (&'static str, i64)> {
    PORTABLE.iter().copied().chain([("WAIT_ANY", -1), ("WAIT_MYPGRP", 0), ("NSIG", 65)])
}
