# Channels.
#
# A value that is given goes to a reader that is waiting, or else into the queue, even a full one.
# Its writer then waits for a take. A waiter is [task turn is-selecting].

(defn ev/chan
  "Returns a channel that holds `capacity` values, by default none, before its writers wait."
  [&opt capacity]
  (unless (or (nil? capacity) (nat? capacity))
    (errorf "bad slot #0, expected non-negative 32 bit signed integer, got %v" capacity))
  (%channel @{:items (%queue) :readers (%queue) :writers (%queue) :capacity (or capacity 0)}))

(defn ev/count
  "Returns how many values are waiting in `channel`."
  [channel]
  (%queue-length (in (%channel-state channel) :items)))

(defn ev/capacity
  "Returns how many values `channel` holds before its writers wait."
  [channel]
  (in (%channel-state channel) :capacity))

(defn ev/full
  "Whether a writer to `channel` would wait, if no reader were waiting."
  [channel]
  (>= (ev/count channel) (ev/capacity channel)))

# The first waiter in a queue that is not stale, which stays there.
(defn- %first-waiter [waiters]
  (var waiter nil)
  (while (and (set waiter (get waiters (in waiters 0)))
              (not= (in waiter 1) (in (in waiter 0) :turn)))
    (%dequeue waiters))
  waiter)

# Wakes the first waiter with `value`, or with `event` if it is in a select. Says if there was one.
(defn- %wake [waiters value event]
  (when (%first-waiter waiters)
    (def [task _ is-selecting] (%dequeue waiters))
    (%schedule task (if is-selecting event value))
    true))

(defn- %wait-in [waiters task is-selecting]
  (%first-waiter waiters)
  (array/push waiters [task (task :turn) is-selecting]))

# Gives without waiting, and says whether the writer ought to wait.
(defn- %post [channel value]
  (def {:items items :readers readers :capacity capacity} (%channel-state channel))
  (unless (%wake readers value [:take channel value])
    (> (%queue-length (array/push items value)) capacity)))

(defn- %take-queued [channel state]
  (%wake (state :writers) channel [:give channel])
  (%dequeue (state :items)))

(defn ev/give
  "Writes `value` to `channel`, and waits if that is full. Returns `channel`, or nil if it closes."
  [channel value]
  (def state (%channel-state channel))
  (if (state :is-closed) (error "cannot write to closed channel"))
  (def task (%current-task))
  (unless (%post channel value) (break channel))
  (%wait-in (state :writers) task false)
  (%await task))

(defn ev/take
  "Waits for a value from `channel`. Returns nil if that is closed."
  [channel]
  (def state (%channel-state channel))
  (def task (%current-task))
  (cond
    (state :is-closed) (%schedule task nil)
    (pos? (%queue-length (state :items))) (%schedule task (%take-queued channel state))
    (%wait-in (state :readers) task false))
  (%await task))

(defn ev/chan-close
  "Closes `chan`, which wakes its readers and writers with nil. Returns `chan`."
  [chan]
  (def state (put (%channel-state chan) :is-closed true))
  (each waiters [(state :writers) (state :readers)]
    (while (%wake waiters nil [:close chan])))
  chan)

# The result of a clause of a select, if it can be had without waiting.
(defn- %try-clause [clause]
  (def gives (indexed? clause))
  (def channel (if gives (in clause 0) clause))
  (def state (%channel-state channel))
  (cond
    (state :is-closed) [:close channel]
    (not gives) (if (pos? (ev/count channel)) [:take channel (%take-queued channel state)])
    (or (not (ev/full channel)) (%first-waiter (state :readers)))
    (do
      (%post channel (in clause 1))
      [:give channel])))

(defn ev/select
  ``Waits for the first of `clauses` that can be done: a channel to take from, or `[channel x]` to
  give to. Returns `[:take channel x]`, `[:give channel]` or `[:close channel]`.``
  [clause & clauses]
  (def all [clause ;clauses])
  (def task (%current-task))
  (when-let [result (some %try-clause all)] (break result))
  (each clause all
    (if (indexed? clause)
      (let [state (%channel-state (in clause 0))]
        (array/push (state :items) (in clause 1))
        (%wait-in (state :writers) task true))
      (%wait-in (in (%channel-state clause) :readers) task true)))
  (%await task))

(defn ev/rselect
  "As `ev/select`, but tries the clauses in a random order."
  [clause & clauses]
  (def shuffled @[clause])
  (each next-clause clauses
    (array/insert shuffled (math/rng-int %clause-shuffler (+ (length shuffled) 1)) next-clause))
  (ev/select ;shuffled))

(def- %clause-shuffler (math/rng))
