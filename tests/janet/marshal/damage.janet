# stress: 20000
# Damaged bytes give a value or an error, and nothing worse.

(defn counter [start &opt step]
  (var n start)
  (fn [& xs] (for i 0 3 (+= n (or step i))) [n ;xs (fn [] n)]))

(def sound
  (marshal [counter (counter 1) (fiber/new counter) @{:a @[1.5 {"b" @"c"}]} (int/u64 1000)
            (math/rng 1) (peg/compile '{:main (+ (* (<- :d+ :t) (-> :t)) (/ "a" 1) (int 2))})]))

(def random (math/rng 2718))
(var refused 0)
(repeat 2000
  (def bytes (buffer sound))
  (repeat (+ 1 (math/rng-int random 3))
    (put bytes (math/rng-int random (length bytes))
         (math/rng-int random (in [4 40 256] (math/rng-int random 3)))))
  (def [is-read result] (protect (unmarshal bytes)))
  (if is-read
    (protect (marshal result))
    (do (assert (string? result)) (++ refused))))
(assert (< 500 refused 2000))

(for end 0 (length sound)
  (assert (not (first (protect (unmarshal (slice sound 0 end)))))))
(assert (= "stack overflow" (last (protect (unmarshal (string/repeat "\xD2\x01\0" 100000))))))
