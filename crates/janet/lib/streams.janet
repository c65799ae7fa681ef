# Waiting for streams and processes while other tasks run. A program that has no tasks just blocks.

(defn- %may-block? [timeout]
  (not (if timeout true (in %scheduler :is-used))))

(defn- %time-after [timeout]
  (if timeout (+ (os/clock :monotonic) (%seconds timeout)) math/inf))

# Returns once `subject` is ready, or with false if it is a stream that has been closed meanwhile.
(defn- %await-ready [is-ready? subject is-writer end]
  (var is-open true)
  (var has-waited false)
  (while (and is-open (not (is-ready? subject)))
    (def [task left] [(%current-task) (- end (os/clock :monotonic))])
    (if (and has-waited (<= left 0)) (error "timeout"))
    (if (< left math/inf) (%add-timer left task nil))
    (array/push (%scheduler :watches) [subject is-writer task (task :turn)])
    (%await task)
    (set has-waited true)
    (set is-open (not (%is-closed? subject))))
  is-open)

# Even what needed no wait returns only after the tasks that are ready have run.
(defn- %after-others [result]
  (def task (%current-task))
  (%schedule task result)
  (%await task))

(defn- %await-exit [proc]
  (def awaited (%scheduler :processes))
  (if (awaited proc) (error "cannot wait twice on a process"))
  (put awaited proc true)
  (defer (put awaited proc nil)
    (%await-ready %has-exited? proc false math/inf)
    (%after-others nil)))

(defn os/proc-wait
  "Waits for `proc` to end. Returns its exit code, which becomes its :return-code."
  [proc]
  (if (in %scheduler :is-used) (%await-exit proc))
  (%wait-for-process proc))

(defn- %wait-for-shell [proc]
  (if (in %scheduler :is-used) (%await-exit proc))
  (%raw-status proc))

(defn- %gather [stream count buffer timeout]
  (def [end before] [(%time-after timeout) (length buffer)])
  (var result nil)
  (while (< (- (length buffer) before) count)
    (unless (%await-ready %can-read? stream false end)
      (set result nil)
      (break))
    (if (%read-some stream (min 0x10000 (- (+ before count) (length buffer))) buffer)
      (set result buffer)
      (break)))
  (%after-others result))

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
  (cond
    (= n :all) (ev/chunk stream n buffer timeout)
    (%may-block? timeout) (%read-some stream n buffer)
    (%after-others (if (or (= n 0) (%await-ready %can-read? stream false (%time-after timeout)))
                     (%read-some stream n buffer)))))

(defn- %scatter [stream text timeout]
  # A pipe that is ready takes this much at once.
  (def [piece end] [4096 (%time-after timeout)])
  (loop [start :range [0 (length text) piece]]
    (unless (%await-ready %can-write? stream true end) (error "stream closed"))
    (%write-all stream (string/slice text start (min (length text) (+ start piece)))))
  (%after-others nil))

(defn ev/write
  "Writes all of `data` to `stream`. To wait for more than `timeout` seconds is an error."
  [stream data &opt timeout]
  (if (or (%may-block? timeout) (not (bytes? data)))
    (%write-all stream data)
    (%scatter stream data timeout)))
