# The event loop.
#
# A task is a table. Its :turn goes up whenever it is scheduled or run, which makes stale whatever
# was waiting to wake it. The program's own fiber is a task too, but is never suspended: it waits by
# running the loop until its turn comes. So it can wait anywhere, even in a macro or in Scheme.

# The ready queue, the timers and the watches are added on first use.
(def- %scheduler @{})

# A queue is an array that starts with the index of its head.
(defn- %queue [] @[1])

(defn- %queue-length [queue]
  (- (length queue) (in queue 0)))

(defn- %dequeue [queue]
  (def head (in queue 0))
  (when (< head (length queue))
    (def item (in queue head))
    (put queue head nil)
    (if (> (* 2 head) (length queue))
      (put (array/remove queue 1 head) 0 1)
      (put queue 0 (+ head 1)))
    item))

(defn- %add-task [fiber supervisor]
  (unless (%scheduler :is-used)
    (merge-into %scheduler {:is-used true :ready (%queue) :timers @[] :timers-made 0 :tasks @{}
                            :watches @[] :processes @{}}))
  (%set-task fiber @{:fiber fiber :turn 0 :supervisor supervisor}))

(defn- %current-task []
  (def root (fiber/root))
  (or (%task-of root) (%add-task root nil)))

(defn- %schedule [task value &opt is-error]
  (unless (task :is-cancelled)
    (put task :is-cancelled is-error)
    (array/push (%scheduler :ready) [task (++ (task :turn)) value is-error])))

# A timer is [time serial task turn watched], in a binary heap. One that watches a fiber is a
# deadline.
(defn- %add-timer [seconds task watched]
  (def timers (%scheduler :timers))
  (def timer [(+ (os/clock :monotonic) seconds) (++ (%scheduler :timers-made))
              task (task :turn) watched])
  (var at (length timers))
  (while (> at 0)
    (def parent (brshift (- at 1) 1))
    (if (< (in timers parent) timer) (break))
    (put timers at (in timers parent))
    (set at parent))
  (put timers at timer))

(defn- %drop-first-timer [timers]
  (def moved (array/pop timers))
  (var at 0)
  (while (< at (length timers))
    (def left (+ at at 1))
    (def child (if (< (get timers left moved) (get timers (+ left 1) moved)) left (+ left 1)))
    (def has-earlier-child (< (get timers child moved) moved))
    (put timers at (if has-earlier-child (in timers child) moved))
    (set at (if has-earlier-child child (length timers)))))

(defn- %has-ended? [fiber]
  (not (or (fiber/can-resume? fiber) (= :alive (fiber/status fiber)))))

# The earliest timer that is not stale.
(defn- %first-timer [timers]
  (while (def timer (get timers 0))
    (def [_ _ task turn watched] timer)
    (if (if watched (not (%has-ended? watched)) (= turn (task :turn))) (break))
    (%drop-first-timer timers))
  (get timers 0))

(defn- %fire-timers [timers]
  (def now (os/clock :monotonic))
  (while (def timer (%first-timer timers))
    (def [time _ task _ watched] timer)
    (if (> time now) (break))
    (if watched (%schedule task "deadline expired" true) (%schedule task nil))
    (%drop-first-timer timers)))

# A watch is [subject is-writer task turn], for a stream or a process.
(defn- %await-watches [seconds]
  (def watches (filter (fn [[_ _ task turn]] (= turn (task :turn))) (%scheduler :watches)))
  (put %scheduler :watches watches)
  (unless (empty? watches)
    (eachp [i may-be-ready] (%poll watches seconds)
      (if may-be-ready (%schedule (in (in watches i) 2) nil)))))

# Waits until some task is ready. Returns false if there is nothing to wait for.
(defn- %await-events []
  (def {:timers timers :ready ready} %scheduler)
  (while (zero? (%queue-length ready))
    (def timer (%first-timer timers))
    (def seconds (if timer (max 0 (- (in timer 0) (os/clock :monotonic))) math/inf))
    (cond
      (next (%scheduler :watches)) (%await-watches seconds)
      timer (os/sleep seconds)
      (break))
    (%fire-timers timers))
  (pos? (%queue-length ready)))

(defn- %report-to-supervisor [task]
  (def {:fiber fiber :supervisor supervisor} task)
  (def event (and supervisor (%signal-among fiber (task :mask))))
  (cond
    event (%post supervisor [event fiber (get (fiber/getenv fiber) :task-id)])
    (not (index-of (fiber/status fiber) [:dead :pending]))
    (debug/stacktrace fiber (fiber/last-value fiber) "")))

(defn- %run-task [task value is-error]
  (def fiber (task :fiber))
  (when (and (task :mask) (fiber/can-resume? fiber))
    (if is-error (cancel fiber value) (resume fiber value))
    (unless (= :suspended (fiber/status fiber))
      (put (%scheduler :tasks) fiber nil)
      (%report-to-supervisor task))))

# Runs tasks until it is the turn of `waiter`, or with nil until none can run.
(defn- %run-loop [waiter]
  (def ready (%scheduler :ready))
  (var result nil)
  (forever
    (if (and (zero? (%queue-length ready)) (not (%await-events)))
      (if waiter (error "deadlock: every task is waiting for another") (break)))
    (def [task turn value is-error] (%dequeue ready))
    (when (= turn (task :turn))
      (++ (task :turn))
      (put task :is-cancelled nil)
      (when (= task waiter)
        (set result (if is-error (error value) value))
        (break))
      (%run-task task value is-error)))
  result)

(defn- %finish-tasks []
  (%run-loop nil))

# Returns what the task is next scheduled with.
(defn- %await [task]
  (if (task :mask) (signal :await) (%run-loop task)))
