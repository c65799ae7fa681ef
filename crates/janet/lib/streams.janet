# Waiting for streams and processes.
#
# The event loop knows only timers, so a task looks at what it waits for, and sleeps in between. A
# program that has no other task just blocks.

(defn- %may-block? [timeout]
  (not (or timeout (%scheduler :is-used))))

(defn- %time-after [timeout]
  (if timeout (+ (os/clock :monotonic) (%seconds timeout)) math/inf))

(defn- %poll [is-ready? subject end]
  (var nap 0.0001)
  (while (not (is-ready? subject))
    (if (>= (os/clock :monotonic) end) (error "timeout"))
    (ev/sleep nap)
    (set nap (min 0.005 (* 2 nap)))))

(defn os/proc-wait
  "Waits for `proc` to end. Returns its exit code, which becomes its :return-code."
  [proc]
  (unless (%may-block? nil) (%poll %has-exited? proc math/inf))
  (%wait-for-process proc))

(defn- %gather [stream count buffer timeout]
  (def [end before] [(%time-after timeout) (length buffer)])
  (while (< (- (length buffer) before) count)
    (%poll %can-read? stream end)
    (unless (%read-some stream (min 0x10000 (- (+ before count) (length buffer))) buffer)
      (break)))
  (if (> (length buffer) before) buffer))

(defn ev/chunk
  "Does as `ev/read` does, but waits for all `n` bytes."
  [stream n &opt buffer timeout]
  (if (or (%may-block? timeout) (not (or (= n :all) (nat? n))))
    (%read-all stream n buffer)
    (%gather stream (if (= n :all) math/inf n) (or buffer @"") timeout)))

(defn ev/read
  ``Appends up to `n` bytes of `stream`, or for :all the rest, to `buffer` or a new one. Returns
  that, or nil at the end. To wait for more than `timeout` seconds is an error.``
  [stream n &opt buffer timeout]
  (if (= n :all) (break (ev/chunk stream n buffer timeout)))
  (unless (%may-block? timeout) (%poll %can-read? stream (%time-after timeout)))
  (%read-some stream n buffer))

(defn ev/write
  "Writes all of `data` to `stream`. To wait for more than `timeout` seconds is an error."
  [stream data &opt timeout]
  (if (or (%may-block? timeout) (not (bytes? data))) (break (%write-all stream data)))
  # A pipe that is ready takes this much at once.
  (def [piece end] [512 (%time-after timeout)])
  (loop [start :range [0 (length data) piece]]
    (%poll %can-write? stream end)
    (%write-all stream (string/slice data start (min (length data) (+ start piece))))))
