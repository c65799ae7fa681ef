# stress: 500
# Deadlines, cancelling, closing and selecting.

(assert (= [false "deadline expired"] (protect (ev/with-deadline 0.01 (ev/sleep 10)))))
(assert (= :quick (ev/with-deadline 10 (ev/sleep 0) :quick)))

(def task (ev/spawn (try (ev/sleep 10) ([error] [:caught error]))))
(ev/sleep 0)
(ev/cancel task :stop)
(ev/sleep 0)
(assert (= [:caught :stop] (fiber/last-value task)))

(def [a b] [(ev/chan) (ev/chan 1)])
(assert (= [:give b] (ev/select a [b 1])))
(assert (and (ev/full b) (= 1 (:count b))))
(assert (= [:take b 1] (ev/select a b)))
(ev/spawn (:give a :late))
(assert (= [:take a :late] (ev/rselect a b)))
(ev/spawn (ev/chan-close a))
(assert (nil? (ev/take a)))
(assert (= [:close a] (ev/select a b)))
(assert (= [false "cannot write to closed channel"] (protect (ev/give a 1))))

(assert (deep= @[1 2] (ev/gather (do (ev/sleep 0.01) 1) 2)))
(var is-clean false)
(assert (= [false :first]
           (protect (ev/gather (error :first) (defer (set is-clean true) (ev/sleep 10))))))
(assert is-clean)

# A task waits from inside the fibers that it has resumed.
(def numbers (ev/chan))
(def reader (ev/spawn (seq [n :in (generate [_ :range [0 3]] (ev/take numbers))] n)))
(each n [4 5 6] (ev/give numbers n))
(ev/sleep 0)
(assert (deep= @[4 5 6] (fiber/last-value reader)))
