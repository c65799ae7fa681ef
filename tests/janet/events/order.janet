# stress: 500
# The order in which tasks run.

(def channel (ev/chan 1))
(ev/spawn
  (each n [1 2 3]
    (ev/give channel n)
    (print "gave " n)))
(ev/spawn (repeat 3 (print "took " (ev/take channel))))
(ev/spawn (ev/sleep 0) (print "slept"))
# The first round is silent, since compiling can hold up a task for longer than a tick.
(each say [string print]
  (each ticks [3 1 2 5 4]
    (ev/call (fn [] (ev/sleep (/ ticks 50)) (say "woke " ticks))))
  (ev/sleep 0)
  (ev/sleep 0.12))

(def events (ev/chan 10))
(ev/go (fn [] 5) nil events)
(ev/go (fn [] (error "bad")) nil events)
(ev/go (fiber/new (fn [x] (signal 0 x)) :0) 3 events)
(ev/go (fn [] (setdyn :task-id 4) (ev/give-supervisor :hello 1 2)) nil events)
(repeat 5
  (def [event what detail] (ev/take events))
  (pp [event (if (fiber? what) (fiber/last-value what) what) detail]))

(ev/spawn (ev/sleep 0) (print "after the last form"))
