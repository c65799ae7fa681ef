# stress: 500
# error: deadlock: every task is waiting for another
(ev/take (ev/chan))
