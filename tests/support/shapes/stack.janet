# A module in Janet, for Scheme to import.

(def limit 3)
(defn- secret [] 1)

(defn make-stack [] @[])

(defn stack-push! [stack item]
  (if (= limit (length stack)) (error [:full limit]))
  (array/push stack item))

(defn describe-all [& values]
  (tuple ;(map type values)))

(defn twice [f x]
  (f (f x)))

(defn tidily [note thunk]
  (defer (note "janet") (thunk)))

(defn countdown [n]
  (coro (loop [i :down-to [n 1]] (yield i))))

(defn wait-for [value]
  (def channel (ev/chan))
  (ev/spawn (ev/give channel value))
  (ev/take channel))
