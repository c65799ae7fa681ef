# The source of fibers.jimage, which `janet -c` made. Each fiber has yielded once.

(defn sum-of-replies [n]
  (if (> n 0) (+ (yield n) (sum-of-replies (- n 1))) 0))

(def deep (coro [:sum (sum-of-replies 3)]))

(def sharing
  (coro
    (var total 0)
    (yield (fn [] (++ total)))
    total))

(def guarded
  (coro
    (def log @[])
    (defer (array/push log :out)
      (with-dyns [:depth 2]
        (try (error (yield 1))
          ([reply] (array/push log reply (dyn :depth))))))
    log))

(resume deep)
(resume guarded)
(def bump (resume sharing))

(defn main [&]
  (bump)
  (bump)
  (printf "%j" [(resume deep 10) (resume deep 20) (resume deep 30)])
  (printf "%j" [(resume sharing) (resume guarded :in)]))
