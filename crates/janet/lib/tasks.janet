# Tasks, sleeps and deadlines.

(defn ev/go
  ``Schedules a new fiber, or a function in a new fiber, as a task that starts with `value`. When it
  stops, `[signal fiber task-id]` goes to the channel `supervisor`, which is by default that of the
  current task. Returns the fiber.``
  [fiber-or-fun &opt value supervisor]
  (def fiber (if (fiber? fiber-or-fun) fiber-or-fun (fiber/new fiber-or-fun :tp)))
  (if (or (not= :new (fiber/status fiber)) (%task-of fiber))
    (error "can only schedule new fibers where (= (fiber/status f) :new)"))
  (if supervisor (%channel-state supervisor))
  (def task (%add-task fiber (or supervisor (in (%current-task) :supervisor))))
  (put task :mask (%catch-all-signals fiber))
  (put (%scheduler :tasks) fiber true)
  (%schedule task value)
  fiber)

(defn ev/call
  "Schedules a call of `f` with `args` as a task, and returns its fiber."
  [f & args]
  (ev/go (fn :call [] (f ;args))))

(defmacro ev/spawn
  "Schedules `body` as a task, and returns its fiber."
  [& body]
  ~(,ev/go (fn :spawn [] ,;body)))

(defn ev/all-tasks
  "Returns an array of the fibers of the tasks that have yet to end."
  []
  (distinct [(in (%current-task) :fiber) ;(keys (%scheduler :tasks))]))

(defn ev/cancel
  "Has the task `fiber` wake with the error `err`. Returns `fiber`."
  [fiber err]
  (%current-task)
  (%schedule (or (%task-of fiber) (error "cannot cancel non-task fiber")) err true)
  fiber)

(defn- %seconds [sec]
  (if (number? sec) (max sec 0) (errorf "bad slot #0, expected number, got %v" sec)))

(defn ev/sleep
  "Suspends the current task for `sec` seconds, while others run."
  [sec]
  (def task (%current-task))
  (%add-timer (%seconds sec) task nil)
  (%await task))

(defn ev/deadline
  ``Cancels the task `tocancel` after `sec` seconds, unless the fiber `tocheck` has ended. They are
  by default the current ones. A task is cancelled only while it waits. Returns `tocancel`.``
  [sec &opt tocancel tocheck intr?]
  (if intr? (error "deadlines that interrupt are not supported"))
  (def own (%current-task))
  (def task (if tocancel (%task-of tocancel) own))
  (unless task (error "cannot cancel non-task fiber"))
  (%add-timer (%seconds sec) task (or tocheck (fiber/current)))
  (task :fiber))

(defn- %with-deadline [sec thunk]
  (def fiber (fiber/new thunk :i))
  (ev/deadline sec nil fiber)
  (resume fiber))

(defmacro ev/with-deadline
  "Runs `body`, and cancels the current task if that takes over `sec` seconds."
  [sec & body]
  ~(,%with-deadline ,sec (fn :with-deadline [] ,;body)))

(defn ev/give-supervisor
  "Gives `[tag ;payload]` to the current task's supervisor, if it has one."
  [tag & payload]
  (when-let [supervisor (in (%current-task) :supervisor)]
    (ev/give supervisor [tag ;payload]))
  nil)

(defn ev/go-gather
  ``Runs each of the functions or fibers in `thunks` as a task, and returns an array of their
  results. If one fails, the others are cancelled, and its error is raised when they have ended.``
  [thunks]
  (def events (ev/chan))
  (def fibers (map |(ev/go $ nil events) thunks))
  (def running (tabseq [fiber :in fibers] fiber true))
  (defn await-one []
    (def [event fiber] (ev/take events))
    (when (running fiber)
      (put running fiber nil)
      (if (not= event :ok) fiber)))
  (defer (do
           (each fiber fibers
             (if (running fiber) (ev/cancel fiber "sibling canceled")))
           (while (next running) (await-one)))
    (while (next running)
      (when-let [failed (await-one)]
        (propagate (fiber/last-value failed) failed))))
  (map fiber/last-value fibers))

(defmacro ev/gather
  "Runs each of `bodies` as a task, as `ev/go-gather` does."
  [& bodies]
  ~(,ev/go-gather [,;(map (fn [body] ~(fn :gather [] ,body)) bodies)]))
