;; error: Tercet lacks sockets: socket
(socket PF_INET SOCK_STREAM 0)
