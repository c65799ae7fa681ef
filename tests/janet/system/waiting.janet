# stress: 3000
# Other tasks run while one waits for a process or a stream.

(def order @[])
(ev/gather
  (do (os/execute ["sleep" "0.05"] :p) (array/push order :process))
  (array/push order :task))
(assert (deep= order @[:task :process]))

# This is more than the pipes hold, so neither end can go first.
(def text (string/repeat "0123456789" 30000))
(with [process (os/spawn ["cat"] :p {:in :pipe :out :pipe})]
  (def [code echo] (ev/gather (os/proc-wait process)
                              (ev/read (process :out) :all)
                              (do (ev/write (process :in) text) (ev/close (process :in)))))
  (assert (and (= code 0) (= text (string echo)))))

(def [reader writer] (os/pipe))
(assert (= [false "timeout"] (protect (ev/read reader 1 nil 0.01))))
(assert (= [false "deadline expired"] (protect (ev/with-deadline 0.01 (ev/read reader 1)))))
(ev/spawn (ev/write writer "ab") (ev/sleep 0.01) (ev/write writer "cde") (ev/close writer))
(assert (deep= @"abcd" (ev/chunk reader 4)))
(assert (deep= @"e" (ev/read reader 4)))
(assert (nil? (ev/read reader 4)))

# Closing a stream wakes whoever waits for it.
(let [[reader writer] (os/pipe)]
  (ev/spawn (ev/close reader))
  (assert (nil? (ev/read reader 1))))
(let [[reader writer] (os/pipe)]
  (ev/spawn (ev/close writer))
  (assert (= [false "stream closed"] (protect (:write writer text))))
  (:close reader))

(let [[reader writer] (os/pipe)]
  (assert (= [false "timeout"] (protect (ev/write writer text 0.01))))
  (assert (nil? (ev/read reader 0)))
  # Input that is there already is no reason to keep the others waiting.
  (def other (ev/spawn :ran))
  (assert (deep= @"012" (:read reader 3)))
  (assert (= :ran (fiber/last-value other))))

(def sleeper (os/spawn ["sleep" "10"] :p))
(def waiter (ev/spawn (protect (os/proc-wait sleeper))))
(ev/sleep 0)
(assert (= [false "cannot wait twice on a process"] (protect (os/proc-wait sleeper))))
(ev/cancel waiter :enough)
(ev/sleep 0)
(assert (= [false :enough] (fiber/last-value waiter)))
(os/proc-kill sleeper)
